import { computed, effectScope, markRaw, shallowRef, watch, type App, type EffectScope } from 'vue'
import { ignore } from '../core/abort'
import { asFiles } from '../core/blobs'
import { acceptDrops } from './drops'
import { createEvents } from './events'
import { provideManager } from './injection'
import UploadPanel from './panel/UploadPanel.vue'
import { detailsOf } from './pick'
import type { UploadManager, UploadManagerOptions, UploadPick } from './types'
import { useManagerState, type ManagerState } from './useManagerState'
import type { UserUploads } from './useUserUploads'

/** Uploads that go on while the user moves between pages. Give it to `app.use`. A wrong option throws an error. */
export function createUploadManager(options: UploadManagerOptions): UploadManager {
  // Detached from the page or the store that happens to create it.
  return effectScope(true).run(() => buildManager(options ?? {}))!
}

function buildManager(options: UploadManagerOptions): UploadManager {
  const events = createEvents(options)
  let scope: EffectScope
  const state = shallowRef(start())

  function start(): ManagerState {
    scope = effectScope(true)
    const started = scope.run(() => useManagerState(options, events))!
    scope.run(() => acceptDrops(() => started, options.dropTarget, undefined))
    // A server takes no files, so nothing of one request can reach another, and no watcher outlasts one.
    if (!globalThis.document) scope.stop()
    return started
  }

  function uploads(): UserUploads {
    return state.value.checked()
  }

  function add(given: Parameters<UploadManager['add']>[0], pick?: UploadPick): void {
    const files = asFiles(given)
    const details = detailsOf(pick)
    if (files.length) uploads().take(files, details)
  }

  function open(given?: UploadPick | Event): void {
    const pick = given instanceof Event ? undefined : given
    const details = detailsOf(pick)
    if (globalThis.document) uploads().open(details, pick?.directory)
  }

  function install(app: App): void {
    // A micro front end mounts its app again.
    if (globalThis.document && !scope.active) state.value = start()
    app.component('UploadPanel', UploadPanel)
    provideManager(app, { manager, state: state.value }, () => scope.stop())
  }

  // Raw, so that a store which holds it leaves its refs as they are.
  const manager: UploadManager = markRaw({
    tasks: computed(() => state.value.uploads.value.list.rows.value),
    busy: computed(() => state.value.uploads.value.busy.value),
    totals: computed(() => state.value.uploads.value.totals.value),
    add,
    open,
    acceptDrops: (target, pick) => acceptDrops(() => state.value, target, pick),
    onSuccess: events.success.add,
    onError: events.error.add,
    onComplete: events.complete.add,
    pauseAll: () => uploads().pauseAll(),
    resumeAll: () => uploads().resumeAll(),
    retryAll: () => uploads().retryAll(),
    clear: () => uploads().clear(),
    clearFinished: () => uploads().clearFinished(),
    install,
  })
  // A computed value holds on to its last rows until it is read again.
  if (globalThis.document) watch([manager.tasks, manager.busy, manager.totals], ignore)
  return manager
}
