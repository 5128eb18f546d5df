import { computed, onScopeDispose, unref, type ComputedRef } from 'vue'
import type { Noted } from '../components/behaviours/notice-lines'
import { useTally, type Tally } from '../components/queue/useTally'
import type { UploaderOptions } from '../composables/options'
import { openPicker, type OnPick } from '../composables/picking/open-picker'
import { pickerOptionsOf } from '../composables/picking/picker-options'
import { Loading } from '../composables/record/loading'
import type { ShownRecord } from '../composables/record/useRecord'
import { acceptFor, isLocked, type Settings } from '../composables/settings'
import { useUploadList, type TaskFilter } from '../composables/useUploadList'
import { abandonRefresh } from '../core/request/token-refresh'
import { TaskList } from '../engine/task-list'
import type { Batch, PickDetails, Task } from '../engine/task'
import type { Wording } from '../locales/wording'
import type { Account } from './account'
import type { Events } from './events'
import { createFinishedFiles } from './finished-files'
import { countLeftOut } from './folders'
import { whileCurrent, withCheckedData } from './hooks'
import { createNotices } from './notices'
import type { UploadTotals } from './types'
import { useSpeed } from './useSpeed'

/** What stays the same from one user to the next. */
export interface Shared {
  options: UploaderOptions
  settings(): Settings
  wording(): Wording
  events: Events
}

/** The uploads of one user. Each method with a filter acts on all tasks, or on those that the filter chooses. */
export interface UserUploads {
  list: TaskList
  busy: ComputedRef<boolean>
  tally: ComputedRef<Tally>
  totals: ComputedRef<UploadTotals>
  /** For the panel's notices. */
  noted: ComputedRef<Noted>
  isWaitingForServer(): boolean
  take(files: File[] | Promise<File[]>, details: PickDetails): void
  open(details: PickDetails, directory: boolean | undefined): void
  /** Opens the folder picker for the restored rows of a batch that lack their files. Other files are left out. */
  askForFolder(batch: Batch): void
  pauseAll(isMeant?: TaskFilter): void
  resumeAll(isMeant?: TaskFilter): void
  retryAll(isMeant?: TaskFilter): void
  /** Cancels these tasks if they are unfinished, and takes them off the list. */
  remove(tasks: Task[]): void
  clear(): void
  clearFinished(): void
}

/**
 * All state of the manager, for one account. It ends with the calling scope, so nothing is left for the next user.
 * `isCurrent` looks at the app's `user`, and ends that scope if it has changed.
 */
export function useUserUploads(shared: Shared, account: Account, isCurrent: () => boolean): UserUploads {
  const { settings, wording, events } = shared
  const list = new TaskList()
  list.subscribe({ onRemove: countLeftOut })
  const notices = createNotices()
  let bytesSent = 0

  const options: UploaderOptions = {
    ...shared.options,
    user: { id: account.user, isCurrent },
    beforeAdd: whileCurrent(withCheckedData(shared.options.beforeAdd), isCurrent),
    transform: whileCurrent(shared.options.transform, isCurrent),
    beforeUpload: whileCurrent(shared.options.beforeUpload, isCurrent),
    onSent(bytes) {
      bytesSent += bytes
    },
    onAdd: (tasks) => events.add.call([tasks], isCurrent),
    onProgress: (task) => events.progress.call([task], isCurrent),
    onDuplicate: (task, original) => events.duplicate.call([task, original], isCurrent),
    onError: (error, task) => events.error.call([error, task], isCurrent),
    onComplete: (result) => events.complete.call([result], isCurrent),
    onNotice: notices.note,
  }

  const uploads = useUploadList({ options, settings, wording, list }, () => ({
    record: recordOf(account, isCurrent),
    storedFiles: createFinishedFiles(list, { checkUser: isCurrent, onFinished }),
    isAwaitingApp: () => false,
  }))

  onScopeDispose(() => {
    const onUnauthorized = unref(options.onUnauthorized)
    if (onUnauthorized) abandonRefresh(onUnauthorized)
  })

  const tally = useTally(() => list.rows.value)
  const speed = useSpeed(() => bytesSent, uploads.isSending)
  const totals = computed((): UploadTotals => {
    const { files, done, failed, size, loaded, toSend } = tally.value
    const eta = speed.value ? toSend / speed.value : undefined
    return { files, done, failed, size, loaded, speed: speed.value, eta }
  })

  function onFinished(tasks: Task[]): void {
    uploads.restore.forget(tasks)
    notices.onFinished(tasks)
    for (const { row } of tasks) events.success.call([row.result!, row], isCurrent)
  }

  function openPickerFor(
    details: PickDetails | undefined,
    directory: boolean | undefined,
    onPick: OnPick,
  ): void {
    if (isLocked(options)) return
    const limits = { accept: acceptFor({ details }, settings()), multiple: true }
    openPicker(pickerOptionsOf(options, limits, directory), uploads.guardPick(onPick))
  }

  function open(details: PickDetails, directory: boolean | undefined): void {
    openPickerFor(details, directory, (files) => uploads.take(files, details))
  }

  function askForFolder({ details }: Batch): void {
    openPickerFor(details, true, (files) => void uploads.restore.claim(files, details))
  }

  function resumeAll(isMeant?: TaskFilter): void {
    uploads.resumeAll(isMeant)
    uploads.startReady(isMeant)
  }

  function remove(tasks: Task[]): void {
    list.remove(tasks, 'cancelled')
  }

  function clear(): void {
    uploads.stopUnfinished('cancelled')
    uploads.restore.cancel()
    clearFinished()
  }

  function clearFinished(): void {
    remove(list.finished())
    notices.clear()
  }

  return {
    list,
    busy: uploads.busy,
    tally,
    totals,
    noted: notices.noted,
    isWaitingForServer: uploads.isWaitingForServer,
    take: uploads.take,
    open,
    askForFolder,
    pauseAll: uploads.pauseAll,
    resumeAll,
    retryAll: uploads.retryAll,
    remove,
    clear,
    clearFinished,
  }
}

/** The manager's files belong to an account, as a field's belong to a record. This one never changes: it ends. */
function recordOf({ savedAs }: Account, stopIfChanged: () => void): ShownRecord {
  const record = Symbol('account')
  return {
    current: () => record,
    namedChanges: () => 0,
    restoreKey: () => savedAs,
    loading: new Loading(),
    stopIfChanged,
  }
}
