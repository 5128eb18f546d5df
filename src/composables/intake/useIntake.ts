import { shallowReactive, toValue, unref } from 'vue'
import { abortable, throwIfAborted } from '../../core/abort'
import { needsTable } from '../../core/accept'
import { deepCopy } from '../../core/deep'
import { flawOf, fullName, isSystemFile, withComposedName } from '../../core/file-origin'
import { createLimiter } from '../../core/limiter'
import type { Engine } from '../../engine/engine'
import type { Batch, PickDetails, Task } from '../../engine/task'
import type { RemoveReason } from '../../engine/task-list'
import type { CreateDestination, Destinations } from '../destination/useDestinations'
import type { BeforeAdd } from '../options'
import type { Parts } from '../parts'
import type { ShownRecord } from '../record/useRecord'
import { acceptFor } from '../settings'
import { loadTypeTable, typeTable } from '../type-table'
import { runBeforeAdd } from './before-add'
import type { FailedRows } from './failed-rows'
import { loadSizes } from './load-sizes'
import { StepQueue, type QueuedStep } from './step-queue'

// A pick of so many files gets its rows at once. A longer one gets them in such blocks, each with one render.
const ROWS_AT_ONCE = 124

export interface Intake {
  /** Gives each file a row. In a pick of hundreds, most get theirs a moment later. */
  take(files: File[] | Promise<File[]>, details?: PickDetails): void
  /** Calls back once every file has its row, which is mostly at once. It does not wait for `before-add`. */
  afterwards(callback: () => void): void
  /** The same for each task of that moment that `isMeant` chooses. Among hundreds, the page gets time to draw. */
  forEachTask(isMeant: (task: Task) => boolean, callback: (task: Task) => void): void
  /** Calls `startReadyFiles` at the right moment, and sees to the picks that still wait for `before-add`. */
  submit(destination: CreateDestination, startReadyFiles: () => void): void
  pickCount(): number
  isBehind(): boolean
  /** The files that have no row yet leave for this reason, as those in the list do. */
  stop(reason: RemoveReason): void
}

export interface IntakeOptions {
  engine: Engine
  destinations: Destinations
  record: ShownRecord
  failedRows: FailedRows
  /** Gives files to restored rows that wait for them, and returns the others. Nothing if no row waits. */
  claim(files: File[], details: PickDetails | undefined): Promise<File[]> | undefined
  /** A pick is on its way into the list. One that `before-add` turns down never is. */
  onPick(order: number): void
}

/** One pick, drop or paste on its way into the list. */
interface PendingPick {
  files: File[]
  /** Of those files that have their row. */
  tasks: Task[]
  stopReason?: RemoveReason
  batch: Batch
  /** Makes a file's destination. There is none yet if the files wait for `submit()`. */
  destination: CreateDestination | undefined
}

/** Turns picked files into tasks. */
export function useIntake(
  { options, settings, list }: Parts,
  { engine, destinations, record, failedRows, claim, onPick }: IntakeOptions,
): Intake {
  const steps = new StepQueue()
  const pendingPicks = new Set<PendingPick>()
  /** The picks that wait for `before-add`. That may take minutes, so they stay out of `steps`. */
  const undecidedPicks = shallowReactive(new Map<PendingPick, AbortController>())
  // The hook may open a dialog.
  const hookTurns = createLimiter(() => 1)
  let pickCount = 0
  /** In a field for one file, `submit()` waits for the last pick, which may replace all before it. */
  let heldSubmit: { lastPick: PendingPick; startReadyFiles(): void } | undefined

  function take(picked: File[] | Promise<File[]>, details?: PickDetails): void {
    const autoUpload = toValue(options.autoUpload) ?? true
    pickCount++
    const pick: PendingPick = {
      files: Array.isArray(picked) ? picked : [],
      tasks: [],
      batch: { order: pickCount, size: 0, record: record.current(), details },
      destination: autoUpload ? destinations.forPick() : undefined,
    }

    const finding = Array.isArray(picked) ? undefined : picked.then((files) => onFound(pick, files))
    pendingPicks.add(pick)
    const hook = unref(options.beforeAdd)
    if (hook) void decide(pick, finding, hook)
    else enqueue(pick, finding)
  }

  async function decide(
    pick: PendingPick,
    finding: Promise<void> | undefined,
    hook: BeforeAdd,
  ): Promise<void> {
    const stopping = new AbortController()
    const { signal } = stopping

    async function askHook(): Promise<void> {
      await finding
      throwIfAborted(signal)
      // The file of a restored row has passed the hook on an earlier visit.
      await giveToRestoredRows(pick)
      throwIfAborted(signal)
      pick.files = withoutLeftovers(pick.files)
      pick.files = await callHook(hook, pick, signal)
    }

    undecidedPicks.set(pick, stopping)
    try {
      // A hook whose dialog has closed with its record may never return.
      await hookTurns.run(() => abortable(askHook(), signal), signal)
      record.stopIfChanged()
      throwIfAborted(signal)
    } catch {
      pick.files = []
    }
    undecidedPicks.delete(pick)
    if (pick.files.length) enqueue(pick)
    else pendingPicks.delete(pick)
    if (heldSubmit?.lastPick !== pick) return
    const { startReadyFiles } = heldSubmit
    heldSubmit = undefined
    if (!pick.stopReason) steps.add(startReadyFiles)
  }

  /** In the manager, the hook may change the pick's `data`, to pass the user's choice on to the server. */
  async function callHook(
    hook: BeforeAdd,
    { files, batch }: PendingPick,
    signal: AbortSignal,
  ): Promise<File[]> {
    const context = { ...deepCopy(batch.details), signal, pathOf: fullName }
    const taken = await runBeforeAdd(hook, files, context)
    if (batch.details) batch.details = { ...batch.details, dataAfterHook: context.data }
    if (!taken) options.onNotice?.('notUploaded', files.map(fullName), batch.details)
    return taken ?? []
  }

  function enqueue(pick: PendingPick, finding?: Promise<void>): void {
    onPick(pick.batch.order)
    steps.add(
      () => finding,
      () => waitForTypeTable(pick),
      () => giveToRestoredRows(pick),
      () => planRows(pick),
    )
  }

  /** A dropped folder takes time to read, in which the pick may have been stopped. */
  function onFound(pick: PendingPick, files: File[]): void {
    pick.files = files
    if (pick.stopReason) removeRest(pick, pick.stopReason)
  }

  function giveToRestoredRows(pick: PendingPick): Promise<void> | undefined {
    return claim(pick.files, pick.batch.details)?.then((others) => {
      pick.files = others
    })
  }

  /** A type that the browser has not settled decides which files fit the limit, so it is settled first. */
  function waitForTypeTable({ files, batch }: PendingPick): Promise<void> | undefined {
    if (typeTable.value) return undefined
    const accept = acceptFor(batch, settings())
    return files.some((file) => needsTable(file, accept)) ? loadTypeTable() : undefined
  }

  function planRows(pick: PendingPick): void {
    pick.files = withoutLeftovers(pick.files)
    pick.batch.size = pick.files.length
    const pickedAt = performance.now()
    const rowSteps: QueuedStep[] = []
    pick.files.forEach((file, index) => {
      const isNextBlock = index > 0 && index % ROWS_AT_ONCE === 0
      if (isNextBlock) rowSteps.push(() => loadSizes(pick.files.slice(index, index + ROWS_AT_ONCE), pickedAt))
      rowSteps.push(() => addRow(pick, file))
    })
    steps.addNext([...rowSteps, () => finish(pick)])
  }

  function addRow(pick: PendingPick, file: File): void {
    const { batch, destination } = pick
    const task = engine.createTask({ file: withComposedName(file) }, batch)
    pick.tasks.push(task)
    batch.lacksRows = pick.tasks.length < batch.size
    if (batch.isCancelled?.(task)) return list.remove([task], 'cancelled')
    failedRows.giveWayTo(task, settings().multiple)
    task.destination = destination?.(task)
    engine.admit(task, destination ? 'start' : 'wait')
  }

  function finish(pick: PendingPick): void {
    pendingPicks.delete(pick)
    const inList = pick.tasks.filter(({ life }) => !life.signal.aborted)
    if (inList.length) options.onAdd?.(inList.map(({ row }) => row))
  }

  /** Leaves out empty folders and unwanted system files. A folder that comes to nothing gets a notice. */
  function withoutLeftovers(files: File[]): File[] {
    const isEmptyFolder = (file: File): boolean => flawOf(file) === 'empty-folder'
    const skipsSystemFiles = toValue(options.skipSystemFiles)
    const wanted = files.filter((file) => !isEmptyFolder(file) && !(skipsSystemFiles && isSystemFile(file)))
    const inEmptyFolders = wanted.length ? files.filter(isEmptyFolder) : files
    const folders = new Set(inEmptyFolders.map((file) => fullName(file).split('/')[0]!))
    if (folders.size) options.onNotice?.('emptyFolder', [...folders])
    return wanted
  }

  function submit(destination: CreateDestination, startReadyFiles: () => void): void {
    const undecided = [...undecidedPicks.keys()]
    if (undecided.length && !settings().multiple) {
      heldSubmit = { lastPick: undecided.pop()!, startReadyFiles }
      return
    }
    for (const pick of undecided) pick.destination ??= destination
    steps.add(startReadyFiles)
  }

  function forEachTask(isMeant: (task: Task) => boolean, callback: (task: Task) => void): void {
    steps.add(() => {
      const tasks = list.all().filter(isMeant)
      steps.addNext(tasks.map((task) => () => callback(task)))
    })
  }

  function stop(reason: RemoveReason): void {
    steps.clear()
    for (const stopping of undecidedPicks.values()) stopping.abort()
    undecidedPicks.clear()
    for (const pick of pendingPicks) {
      pendingPicks.delete(pick)
      pick.stopReason = reason
      removeRest(pick, reason)
    }
  }

  function removeRest({ files, tasks, batch }: PendingPick, reason: RemoveReason): void {
    const rest = files.slice(tasks.length).map((file) => engine.createTask({ file }, batch))
    list.remove(rest, reason)
  }

  return {
    take,
    afterwards: (callback) => steps.add(callback),
    forEachTask,
    submit,
    pickCount: () => pickCount,
    isBehind: () => steps.isBehind.value || undecidedPicks.size > 0,
    stop,
  }
}
