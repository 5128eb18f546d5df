import type { UploadLocale } from '../core/locale'
import { en } from './en'
import { zhCn } from './zh-cn'

/** Our texts for the name of an Element Plus locale. */
export function localeFor(name: string): UploadLocale | Promise<UploadLocale> {
  return name.toLowerCase() === 'zh-cn' ? zhCn : en
}
