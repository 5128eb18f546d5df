import { effectScope, nextTick, watch } from 'vue'
import { ignore } from '../../core/abort'
import { asJson } from '../../core/deep'
import { randomId } from '../../core/hex'
import { canRetry, isRunning } from '../../engine/life-cycle'
import type { Task } from '../../engine/task'
import type { RemoveReason, TaskList } from '../../engine/task-list'
import type { ShownRecord } from '../record/useRecord'
import { completeIdentity, identityOf, type Identity } from './identity'
import { deleteRows, saveCopies, saveRows, type SavedRow } from './saved-rows'

const FILES_PER_READ = 100
// Enough to get ahead of a fast upload, and few enough not to block the page.
const ROWS_PER_WRITE = 500

interface RowSaverOptions {
  key: string
  holder: string
  /** Resolves once other pages can see that the holder is there. Before that, they would take its rows. */
  presence: Promise<unknown>
  record: ShownRecord
  /** Gets a finished file that the record's data has pushed out of the list as it loaded. */
  onUnsaved(row: SavedRow): void
}

/** Keeps the saved rows of one key as the list is. A write that fails only leaves a row unsaved. */
export class RowSaver {
  private readonly scope = effectScope(true)
  private readonly unsubscribe: () => void
  /** The tasks that are to be saved, each with the function that stops watching it. */
  private readonly watched = new Map<Task, () => void>()
  private readonly identities = new WeakMap<Task, Identity>()
  private readonly changed = new Set<Task>()
  /** Those whose rows still lack the fingerprint, the handle and the copy. */
  private readonly unread = new Set<Task>()
  private writing: Promise<void> | undefined
  private deleting: Promise<unknown> | undefined

  constructor(
    list: TaskList,
    private readonly options: RowSaverOptions,
  ) {
    for (const task of list.all()) this.onAdd(task)
    this.unsubscribe = list.subscribe({
      onAdd: (task) => this.onAdd(task),
      onRemove: (tasks, reason) => this.onRemove(tasks, reason),
    })
  }

  /** For a task that has come back from this row. */
  adopt(task: Task, saved: SavedRow): void {
    task.mergeKey = saved.mergeKey
    this.identities.set(task, saved)
    this.watch(task)
  }

  /** For finished tasks that no form still has to save. */
  forget(tasks: Task[]): void {
    for (const task of tasks) this.watched.get(task)?.()
    this.delete(tasks)
  }

  /** A finished file in the list is worth keeping only for a page that goes without a word. */
  async close(): Promise<void> {
    this.unsubscribe()
    this.scope.stop()
    const listed = [...this.watched.keys()].filter(({ life }) => !life.signal.aborted)
    this.delete(listed.filter(({ row }) => row.result))
    await this.writing
    await this.deleting
  }

  private onAdd(task: Task): void {
    const { record, key } = this.options
    // The last record's files are still in the list while the next one loads.
    const isOurs = task.batch.record === record.current() && record.restoreKey() === key
    if (!isOurs || !task.picked || this.watched.has(task)) return
    this.watch(task)
    this.markChanged(task)
  }

  private onRemove(tasks: Task[], reason: RemoveReason): void {
    const { record, key, onUnsaved } = this.options
    // Under an unchanged key, the rows of the last record would come back into the next one.
    const mayComeBack = reason === 'unmounted' || (reason === 'another-record' && record.restoreKey() !== key)
    const isLoading = reason === 'left-value' && record.loading.isOn
    const gone: Task[] = []
    for (const task of tasks) {
      const stopWatching = this.watched.get(task)
      if (!stopWatching) continue
      stopWatching()
      if (isLoading && this.identities.has(task)) {
        this.markChanged(task)
        onUnsaved(this.rowOf(task))
      } else if (mayComeBack && !task.row.result) this.markChanged(task)
      else gone.push(task)
    }
    this.delete(gone)
  }

  private watch(task: Task): void {
    const { row } = task
    task.mergeKey ??= randomId()
    const progress = (): string =>
      [statusToSave(task), row.percent, row.error?.code, Boolean(row.result)].join()
    const stop = this.scope.run(() => watch(progress, () => this.markChanged(task)))
    this.watched.set(task, stop!)
  }

  /** At once, and not in turn with the saves: the page may be gone in a moment. */
  private delete(tasks: Task[]): void {
    for (const task of tasks) {
      this.watched.delete(task)
      this.changed.delete(task)
    }
    this.deleteRowsOf(tasks)
  }

  private deleteRowsOf(tasks: Task[]): void {
    const rows = tasks.flatMap((task) => this.identities.get(task) ?? [])
    for (const task of tasks) {
      this.identities.delete(task)
      this.unread.delete(task)
    }
    if (rows.length) this.deleting = Promise.all([this.deleting, deleteRows(rows).catch(ignore)])
  }

  private markChanged(task: Task): void {
    this.changed.add(task)
    this.writing ??= this.writeChanged().catch(ignore)
  }

  private async writeChanged(): Promise<void> {
    await Promise.all([this.options.presence, nextTick()])
    while (this.changed.size || this.unread.size) await this.writeNext().catch(ignore)
    this.writing = undefined
  }

  /** Reading files is no faster than uploading them. So in a long pick, all rows are saved before any file is read. */
  private async writeNext(): Promise<void> {
    const next = this.changed.size ? this.changed : this.unread
    const isBehind = this.changed.size > FILES_PER_READ
    const all = [...next].slice(0, isBehind ? ROWS_PER_WRITE : FILES_PER_READ)
    for (const task of all) this.changed.delete(task)
    this.deleteRowsOf(all.filter(isRefused))

    const tasks = all.filter((task) => !isRefused(task))
    for (const task of tasks) this.identify(task)
    const toRead = isBehind ? [] : tasks.filter((task) => this.unread.has(task))
    await Promise.all(toRead.map((task) => this.read(task).catch(ignore)))
    await this.save(tasks, toRead)
  }

  private identify(task: Task): void {
    if (this.identities.has(task)) return
    this.identities.set(task, identityOf(task.picked!, task.row.id))
    this.unread.add(task)
  }

  private async read(task: Task): Promise<void> {
    this.unread.delete(task)
    await completeIdentity(this.identities.get(task)!, task.picked!)
  }

  private async save(tasks: Task[], justRead: Task[]): Promise<void> {
    const rows = await Promise.all(tasks.map((task) => this.rowWithDestination(task).catch(ignore)))

    // A task may have been cancelled during those waits.
    const isWanted = (task: Task): boolean => this.watched.has(task) && this.identities.has(task)
    const saving = saveRows(rows.flatMap((row, index) => (row && isWanted(tasks[index]!) ? row : [])))
    const toCopy = justRead.filter((task) => isWanted(task) && !task.row.result)
    const copies = toCopy.map((task) => ({ id: this.identities.get(task)!.id, file: task.picked! }))
    await Promise.all([saving, copies.length > 0 && saveCopies(copies)])
  }

  private async rowWithDestination(task: Task): Promise<SavedRow> {
    const { destination } = task
    if (!destination) return this.rowOf(task)
    const fields = asJson(await destination.pickedFields())
    return { ...this.rowOf(task), server: destination.transport.id, fields }
  }

  private rowOf(task: Task): SavedRow {
    const { row } = task
    const { key, holder } = this.options
    return {
      ...this.identities.get(task)!,
      key,
      holder,
      pick: task.batch.details,
      mergeKey: task.mergeKey,
      status: statusToSave(task),
      loaded: row.loaded,
      savedAt: Date.now(),
      result: row.result && asJson(row.result),
    }
  }
}

function statusToSave({ row }: Task): SavedRow['status'] {
  if (isRunning(row)) return 'queued'
  return row.status === 'ready' ? 'ready' : 'paused'
}

function isRefused({ row }: Task): boolean {
  if (!row.error) return false
  return !canRetry(row) || row.error.code === 'limit' || row.error.code === 'refused'
}
