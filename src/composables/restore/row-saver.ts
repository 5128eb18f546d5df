import { effectScope, nextTick, watch } from 'vue'
import { ignore } from '../../core/abort'
import { asJson } from '../../core/deep'
import { handleOf, pathOf } from '../../core/file-origin'
import { randomId } from '../../core/hex'
import { canRetry, isRunning } from '../../engine/life-cycle'
import type { Task } from '../../engine/task'
import type { RemoveReason, TaskList } from '../../engine/task-list'
import { fingerprint } from '../../hashing/fingerprint'
import type { ShownRecord } from '../record/useRecord'
import { deleteRows, saveCopies, saveRows, type SavedRow } from './saved-rows'

const ROWS_PER_WRITE = 100

/** The part of a saved row that never changes. */
type Identity = Pick<SavedRow, 'id' | 'name' | 'size' | 'path' | 'lastModified' | 'fingerprint' | 'handle'>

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
    const progress = (): string => `${row.status} ${row.percent}`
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
    for (const task of tasks) this.identities.delete(task)
    if (rows.length) this.deleting = Promise.all([this.deleting, deleteRows(rows).catch(ignore)])
  }

  private markChanged(task: Task): void {
    this.changed.add(task)
    this.writing ??= this.writeChanged().catch(ignore)
  }

  private async writeChanged(): Promise<void> {
    await Promise.all([this.options.presence, nextTick()])
    while (this.changed.size) {
      const tasks = [...this.changed].slice(0, ROWS_PER_WRITE)
      for (const task of tasks) this.changed.delete(task)
      this.deleteRowsOf(tasks.filter(isRefused))
      await this.save(tasks.filter((task) => !isRefused(task))).catch(ignore)
    }
    this.writing = undefined
  }

  private async save(tasks: Task[]): Promise<void> {
    const unsaved = tasks.filter((task) => !this.identities.has(task))
    await Promise.all(unsaved.map((task) => this.identify(task).catch(ignore)))
    const rows = await Promise.all(tasks.map((task) => this.rowWithDestination(task).catch(ignore)))

    // A task may have been cancelled during those waits.
    const isWanted = (task: Task): boolean => this.watched.has(task) && this.identities.has(task)
    const saving = saveRows(rows.flatMap((row, index) => (row && isWanted(tasks[index]!) ? row : [])))
    const toCopy = unsaved.filter((task) => isWanted(task) && !task.row.result)
    const copies = toCopy.map((task) => ({ id: this.identities.get(task)!.id, file: task.picked! }))
    await Promise.all([saving, copies.length > 0 && saveCopies(copies)])
  }

  private async identify(task: Task): Promise<void> {
    this.identities.set(task, await identityOf(task.picked!, task.row.id))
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

let pageId: string | undefined

async function identityOf(file: File, taskId: number): Promise<Identity> {
  pageId ??= randomId()
  // It sorts in the order of the picks.
  const id = [Math.round(performance.timeOrigin), String(taskId).padStart(9, '0'), pageId].join('-')
  return {
    id,
    name: file.name,
    size: file.size,
    lastModified: file.lastModified,
    path: pathOf(file),
    fingerprint: await fingerprint(file),
    handle: await handleOf(file),
  }
}
