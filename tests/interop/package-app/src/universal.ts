import { ID_INJECTION_KEY, ZINDEX_INJECTION_KEY } from 'element-plus'
import { createSSRApp, type App as VueApp } from 'vue'
import App from './App.vue'

export function createUniversalApp(): VueApp {
  return createSSRApp(App)
    .provide(ID_INJECTION_KEY, { prefix: 1, current: 0 })
    .provide(ZINDEX_INJECTION_KEY, { current: 0 })
}
