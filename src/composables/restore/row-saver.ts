import { effectScope, nextTick, watch } from 'vue'
import { ignore } from '../../core/abort'
import { handleOf, pathOf } from '../../core/file-origin'
import { randomId } from '../../core/hex'
import { fingerprint } from '../../hashing/fingerprint'
import { canRetry, isRunning } from '../../engine/life-cycle'
import type { Task } from '../../engine/task'
import type { TaskList } from '../../engine/task-list'
import { deleteRows, saveCopies, saveRows, type SavedRow } from './saved-rows'

const ROWS_PER_WRITE = 100
const PAGE = randomId()

type Identity = Pick<SavedRow, 'id' | 'name' | 'size' | 'path' | 'lastModified' | 'fingerprint' | 'handle'>

/** Keeps the saved rows of one key as the list is. A write that fails only leaves a row unsaved. */
export class Keeper {
  private readonly scope = effectScope(true)
  private readonly followed = new WeakSet<Task>()
  private readonly saved = new Map<Task, Identity>()
  private readonly changed = new Set<Task>()
  private readonly gone = new Set<Task>()
  private writing: Promise<void> | undefined

  constructor(
    private readonly key: string,
    private readonly holder: string,
    list: TaskList,
  ) {
    const followPicks = (): void => list.all().forEach((task) => task.picked && this.follow(task))
    this.scope.run(() => watch(list.rows, followPicks, { immediate: true }))
  }

  /** `saved` is given for a row that has come back. */
  follow(task: Task, saved?: SavedRow): void {
    if (saved) this.saved.set(task, saved)
    if (this.followed.has(task)) return
    this.followed.add(task)
    const { row, life } = task
    const stop = this.scope.run(() =>
      watch(
        () => `${row.status} ${row.percent}`,
        () => this.note(task, this.changed),
        { immediate: !saved },
      ),
    )
    // A tick later, when it is known whether the row was cancelled, or went with its key.
    life.signal.addEventListener('abort', () => {
      stop?.()
      void nextTick(() => this.scope.active && this.note(task, this.gone))
    })
  }

  /** Stops following. Finished files are worth keeping only for a page that goes without a word. */
  async close(keepFinished: boolean): Promise<void> {
    this.scope.stop()
    if (!keepFinished)
      for (const task of [...this.saved.keys(), ...this.changed])
        if (task.row.result) this.note(task, this.gone)
    await this.writing
  }

  private note(task: Task, set: Set<Task>): void {
    set.add(task)
    this.writing ??= this.write().finally(() => (this.writing = undefined))
  }

  private async write(): Promise<void> {
    const { changed, gone, saved } = this
    await nextTick()
    while (changed.size || gone.size) {
      const due = [...changed].slice(0, ROWS_PER_WRITE)
      const leaving = [...gone, ...due.filter(isRefused)]
      for (const task of [...due, ...gone]) changed.delete(task)
      gone.clear()
      await deleteRows(leaving.flatMap((task) => saved.get(task) ?? [])).catch(ignore)
      leaving.forEach((task) => saved.delete(task))
      await this.save(due.filter((task) => !leaving.includes(task))).catch(ignore)
    }
  }

  private async save(tasks: Task[]): Promise<void> {
    const fresh = tasks.filter((task) => !this.saved.has(task))
    for (const task of fresh) {
      const identity = await identityOf(task.picked!, task.row.id).catch(ignore)
      if (identity) this.saved.set(task, identity)
    }
    const known = tasks.filter((task) => this.saved.has(task))
    await saveRows(await Promise.all(known.map((task) => this.rowOf(task))))
    const unfinished = fresh.filter((task) => this.saved.has(task) && !task.row.result)
    if (unfinished.length)
      await saveCopies(unfinished.map((task) => ({ id: this.saved.get(task)!.id, file: task.picked! })))
  }

  private async rowOf(task: Task): Promise<SavedRow> {
    const { row, destination } = task
    const { key, holder } = this
    const status = isRunning(row) ? 'queued' : row.status === 'ready' ? 'ready' : 'paused'
    // As JSON, since the store takes neither Vue's proxies nor functions.
    const plain = JSON.parse(
      JSON.stringify({
        server: destination?.transport.id,
        fields: await destination?.pickedFields(),
        result: row.result,
      }),
    )
    return {
      ...this.saved.get(task)!,
      ...plain,
      key,
      holder,
      status,
      loaded: row.loaded,
      savedAt: Date.now(),
    }
  }
}

function isRefused({ row }: Task): boolean {
  return row.error !== undefined && (!canRetry(row) || ['limit', 'refused'].includes(row.error.code))
}

async function identityOf(file: File, place: number): Promise<Identity> {
  const { name, size, lastModified } = file
  const id = [Math.round(performance.timeOrigin), String(place).padStart(9, '0'), PAGE].join('-')
  return {
    id,
    name,
    size,
    lastModified,
    path: pathOf(file),
    fingerprint: await fingerprint(file),
    handle: await handleOf(file),
  }
}
