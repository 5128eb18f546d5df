import { hasInjectionContext, inject, type App, type InjectionKey } from 'vue'
import type { UploadManager } from './types'
import type { ManagerState } from './useManagerState'

/** What `app.use` gives to an app. */
export interface Installed {
  manager: UploadManager
  state: ManagerState
}

const INSTALLED: InjectionKey<Installed> = Symbol('upload manager')

/** Only in a browser. On a server, each app is another user's request. */
const appsOfPage = new Map<App, Installed>()

/** `onLastUnmount` is called when no app of this page has the manager any more. */
export function provideManager(app: App, installed: Installed, onLastUnmount: () => void): void {
  app.provide(INSTALLED, installed)
  if (!globalThis.document) return
  appsOfPage.set(app, installed)
  // `app.onUnmount` came with Vue 3.5.
  const { unmount } = app
  app.unmount = () => {
    unmount()
    appsOfPage.delete(app)
    if (!managersOfPage().has(installed.manager)) onLastUnmount()
  }
}

function managersOfPage(): Set<UploadManager> {
  return new Set([...appsOfPage.values()].map(({ manager }) => manager))
}

export function injectManager(): Installed {
  const installed = inject(INSTALLED, undefined)
  if (installed) return installed
  throw new Error('This app has no upload manager. Call app.use(createUploadManager({ … })) first')
}

/** The manager that was given to `app.use`. In a browser, it also works outside components. */
export function useUploadManager(): UploadManager {
  if (hasInjectionContext()) return injectManager().manager
  const [manager, ...others] = managersOfPage()
  if (manager && !others.length) return manager
  throw new Error(
    'useUploadManager() cannot tell which manager is meant. Call it in setup(), or use what createUploadManager() has returned',
  )
}
