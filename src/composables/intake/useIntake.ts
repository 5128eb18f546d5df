import { toValue } from 'vue'
import { needsTable } from '../../core/accept'
import { flawOf, fullName, isSystemFile, withComposedName } from '../../core/file-origin'
import type { Destination } from '../../engine/destination'
import type { Engine } from '../../engine/engine'
import type { Batch } from '../../engine/task'
import type { RemoveReason } from '../../engine/task-list'
import type { Destinations } from '../destination/useDestinations'
import type { Parts } from '../parts'
import type { ShownRecord } from '../record/useRecord'
import { loadTypeTable, typeTable } from '../type-table'
import { replaceFailedRows } from './failed-rows'
import { StepQueue } from './step-queue'

export interface Intake {
  /** Gives each file a row. In a pick of hundreds, most get theirs a moment later. */
  take(files: File[] | Promise<File[]>): void
  /** Calls back once every file has its row, which is mostly at once. */
  afterwards(callback: () => void): void
  isBehind(): boolean
  /** The files that have no row yet leave for this reason, as those in the list do. */
  stop(reason: RemoveReason): void
}

export interface IntakeOptions {
  engine: Engine
  destinations: Destinations
  record: ShownRecord
  /** Gives files to restored rows that wait for them, and returns the others. Nothing if no row waits. */
  claim(files: File[]): Promise<File[]> | undefined
}

/** One pick, drop or paste on its way into the list. */
interface PendingPick {
  files: File[]
  /** How many of them have their row. */
  admitted: number
  stopReason?: RemoveReason
  batch: Batch
  /** Makes a file's destination. There is none yet if the files wait for `submit()`. */
  destination: (() => Destination) | undefined
}

/** Turns picked files into tasks. */
export function useIntake(
  { options, settings, list }: Parts,
  { engine, destinations, record, claim }: IntakeOptions,
): Intake {
  const steps = new StepQueue()
  const pendingPicks = new Set<PendingPick>()
  let pickCount = 0

  function take(picked: File[] | Promise<File[]>): void {
    const autoUpload = toValue(options.autoUpload) ?? true
    pickCount++
    const pick: PendingPick = {
      files: Array.isArray(picked) ? picked : [],
      admitted: 0,
      batch: { order: pickCount, size: 0, record: record.current() },
      destination: autoUpload ? destinations.forPick() : undefined,
    }

    const finding = Array.isArray(picked) ? undefined : picked.then((files) => onFound(pick, files))
    pendingPicks.add(pick)
    steps.add(
      () => finding,
      () => giveToRestoredRows(pick),
      () => waitForTypeTable(pick),
      () => planRows(pick),
    )
  }

  /** A dropped folder takes time to read, in which the pick may have been stopped. */
  function onFound(pick: PendingPick, files: File[]): void {
    pick.files = files
    if (pick.stopReason) removeRest(pick, pick.stopReason)
  }

  function giveToRestoredRows(pick: PendingPick): Promise<void> | undefined {
    return claim(pick.files)?.then((others) => {
      pick.files = others
    })
  }

  /** A type that the browser has not settled decides which files fit the limit, so it is settled first. */
  function waitForTypeTable({ files }: PendingPick): Promise<void> | undefined {
    if (typeTable.value) return undefined
    const { accept } = settings()
    return files.some((file) => needsTable(file, accept)) ? loadTypeTable() : undefined
  }

  function planRows(pick: PendingPick): void {
    pick.files = withoutLeftovers(pick.files)
    pick.batch.size = pick.files.length
    replaceFailedRows(list, pick.files, settings().multiple)
    const rowSteps = pick.files.map((file) => () => addRow(pick, file))
    steps.addNext([...rowSteps, () => void pendingPicks.delete(pick)])
  }

  function addRow(pick: PendingPick, file: File): void {
    const { batch, destination } = pick
    pick.admitted++
    const task = engine.createTask({ file: withComposedName(file) }, batch)
    task.destination = destination?.()
    engine.admit(task, destination ? 'start' : 'wait')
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

  function stop(reason: RemoveReason): void {
    steps.clear()
    for (const pick of pendingPicks) {
      pendingPicks.delete(pick)
      pick.stopReason = reason
      removeRest(pick, reason)
    }
  }

  function removeRest({ files, admitted, batch }: PendingPick, reason: RemoveReason): void {
    const tasks = files.slice(admitted).map((file) => engine.createTask({ file }, batch))
    list.remove(tasks, reason)
  }

  return {
    take,
    afterwards: (callback) => steps.add(callback),
    isBehind: () => steps.isBehind.value,
    stop,
  }
}
