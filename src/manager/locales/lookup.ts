import { de } from './de'
import { en } from './en'
import { es } from './es'
import { fr } from './fr'
import { ja } from './ja'
import { ko } from './ko'
import type { PanelLocale } from './panel-locale'
import { ptBr } from './pt-br'
import { ru } from './ru'
import { zhCn } from './zh-cn'
import { zhTw } from './zh-tw'

const LOCALES: Record<string, PanelLocale> = { de, en, es, fr, ja, ko, pt: ptBr, ru, zh: zhCn }
const TRADITIONAL_CHINESE = /^zh-(tw|hk|mo|hant)/

/** The panel's texts for the `lang` of the field's. They are few, so none has to be fetched. */
export function panelLocaleFor(lang: string): PanelLocale {
  const tag = lang.toLowerCase()
  if (TRADITIONAL_CHINESE.test(tag)) return zhTw
  return LOCALES[tag.split('-')[0]!] ?? en
}
