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
      return import('./zh-tw').then(({ zhTw }) => zhTw)
    case 'ja':
      return import('./ja').then(({ ja }) => ja)
    case 'ko':
      return import('./ko').then(({ ko }) => ko)
    case 'de':
      return import('./de').then(({ de }) => de)
    case 'fr':
      return import('./fr').then(({ fr }) => fr)
    case 'es':
      return import('./es').then(({ es }) => es)
    case 'pt':
    case 'pt-br':
      return import('./pt-br').then(({ ptBr }) => ptBr)
    case 'ru':
      return import('./ru').then(({ ru }) => ru)
    default:
      return en
  }
}
