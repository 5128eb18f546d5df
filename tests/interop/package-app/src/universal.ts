import * as ElementPlus from 'element-plus'
import { createSSRApp, type App as VueApp } from 'vue'
import App from './App.vue'

// Early versions of Element Plus have no such key.
const Z_INDEX = Reflect.get(ElementPlus, 'ZINDEX_INJECTION_KEY') ?? 'unused'

export function createUniversalApp(): VueApp {
  return createSSRApp(App)
    .provide(ElementPlus.ID_INJECTION_KEY, { prefix: 1, current: 0 })
    .provide(Z_INDEX, { current: 0 })
}
