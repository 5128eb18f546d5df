import type { UploadLocale } from '../core/locale'
import { en } from './en'
import { zhCn } from './zh-cn'

/** Our texts for the name of an Element Plus locale. All but two have to be fetched. */
export function localeFor(name: string): Required<UploadLocale> | Promise<Required<UploadLocale>> {
  switch (name.toLowerCase()) {
    case 'zh-cn':
      return zhCn
    case 'zh-tw':
    case 'zh-hk':
    case 'zh-mo':
      return import('./zh-tw').then(onlyExport)
    case 'ja':
      return import('./ja').then(onlyExport)
    case 'ko':
      return import('./ko').then(onlyExport)
    case 'de':
      return import('./de').then(onlyExport)
    case 'fr':
      return import('./fr').then(onlyExport)
    case 'es':
      return import('./es').then(onlyExport)
    case 'pt':
    case 'pt-br':
      return import('./pt-br').then(onlyExport)
    case 'ru':
      return import('./ru').then(onlyExport)
    default:
      return en
  }
}

/** A language's module exports its texts, and nothing else. */
function onlyExport(module: Record<string, Required<UploadLocale>>): Required<UploadLocale> {
  return Object.values(module)[0]!
}
