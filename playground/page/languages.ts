import de from 'element-plus/es/locale/lang/de'
import en from 'element-plus/es/locale/lang/en'
import es from 'element-plus/es/locale/lang/es'
import fr from 'element-plus/es/locale/lang/fr'
import ja from 'element-plus/es/locale/lang/ja'
import ko from 'element-plus/es/locale/lang/ko'
import ptBr from 'element-plus/es/locale/lang/pt-br'
import ru from 'element-plus/es/locale/lang/ru'
import zhCn from 'element-plus/es/locale/lang/zh-cn'
import zhTw from 'element-plus/es/locale/lang/zh-tw'

/** Element Plus's locales. The component follows them with its own texts. */
export const languages = {
  English: en,
  简体中文: zhCn,
  繁體中文: zhTw,
  日本語: ja,
  한국어: ko,
  Deutsch: de,
  Français: fr,
  Español: es,
  Português: ptBr,
  Русский: ru,
}
