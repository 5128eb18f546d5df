import { ignore, sleep, throwIfAborted } from '../../core/abort'
import { randomId } from '../../core/hex'
import type { Engine } from '../../engine/engine'
import type { Batch, PickDetails, Task } from '../../engine/task'
import type { Destinations } from '../destination/useDestinations'
import type { StoredFiles } from '../model/useStoredFiles'
import type { Parts } from '../parts'
import type { OnPick } from '../picking/open-picker'
import type { ShownRecord } from '../record/useRecord'
import { isLocked } from '../settings'
import { until } from '../until'
import { giveFile, MissingFiles } from './missing-files'
import { bePresent, isPresent } from './presence'
import { RowSaver } from './row-saver'
import { savedDestination } from './saved-destination'
import { copyOf, deleteRows, holdersOf, takeOver, type SavedRow } from './saved-rows'
import { UnsavedFiles } from './unsaved-files'
import { pickId, type UserActions } from './user-actions'

// Time for the page before a reload to let go of its rows.
const SECOND_TRY_MS = 1000
// After so many rows, the page gets time to draw.
const ROWS_PER_TURN = 200

/** A key may come back at once, and its rows are free only when their last session has written them. */
const closingByKey = new Map<string, Promise<void>>()

/** Counts a row into its batch, and gives that. */
type BatchOf = (saved: SavedRow) => Batch

export interface SessionOptions {
  engine: Engine
  destinations: Destinations
  storedFiles: StoredFiles
  record: ShownRecord
  /** Gives what takes the files of a picker that opens now for this task. */
  expectPick(task: Task): OnPick
}

/** The time for which an uploader has one `restore-key`. */
export interface RestoreSession {
  /** Resolves when no more rows will come back. */
  restored: Promise<void>
  claim(files: File[], details: PickDetails | undefined): Promise<File[]> | undefined
  forget(tasks: Task[]): void
  close(): void
}

/**
 * Saves the list under `key` from now on, and brings back the rows that were saved there.
 * Storage may fail at any step, which only ends the restoring.
 */
export function openSession(
  key: string,
  actions: UserActions,
  parts: Parts,
  { engine, destinations, storedFiles, record, expectPick }: SessionOptions,
): RestoreSession {
  const { options, settings, list } = parts
  const holder = randomId()
  const closing = new AbortController()
  const { signal } = closing
  const presence = bePresent(holder)
  const missingFiles = new MissingFiles(engine, expectPick)
  const unsavedFiles = new UnsavedFiles(parts, { signal, untilReady, addBack })
  const saver = new RowSaver(list, {
    key,
    holder,
    presence,
    record,
    onUnsaved: (row) => unsavedFiles.add(row),
  })

  async function restore(): Promise<void> {
    await Promise.all([presence, closingByKey.get(key)])
    await restoreOrphans()
    await sleep(SECOND_TRY_MS, signal)
    await restoreOrphans()
  }

  /** A form is often disabled while it loads. */
  async function untilReady(): Promise<void> {
    await until(() => !isLocked(options) && !record.loading.showsLastRecord.value, signal)
  }

  async function restoreOrphans(): Promise<void> {
    await untilReady()
    const orphans = await takeOrphans()
    const batchOf = createBatches()
    for (let start = 0; start < orphans.length; start += ROWS_PER_TURN) {
      await restoreRows(orphans.slice(start, start + ROWS_PER_TURN), batchOf)
    }
  }

  async function restoreRows(orphans: SavedRow[], batchOf: BatchOf): Promise<void> {
    const copies = new Map<SavedRow, File | undefined>()
    async function readCopy(saved: SavedRow): Promise<void> {
      copies.set(saved, await copyOf(saved).catch(ignore))
    }
    await Promise.all(orphans.filter(({ result }) => !result).map(readCopy))
    throwIfClosed()

    // No wait may come between this look at the user's actions and the new rows.
    const outdated = orphans.filter(isOutdated)
    if (outdated.length) deleteRows(outdated).catch(ignore)
    const rows = orphans.filter((saved) => !isOutdated(saved))
    const unfinished = rows.filter(({ result }) => !result)

    const stuck: SavedRow[] = []
    for (const saved of unfinished) {
      const file = copies.get(saved)
      const needsClick = !file || saved.status === 'paused'
      if (needsClick && options.hidesRows?.()) stuck.push(saved)
      else restoreRow(saved, file, batchOf(saved))
    }
    if (stuck.length) giveUp(stuck)
    for (const saved of rows) {
      if (saved.result) unsavedFiles.add(saved)
    }
  }

  /** True if the row would have left the list by now, had it come back at once. */
  function isOutdated({ size, path, name, pick }: SavedRow): boolean {
    const { picks, hasCleared } = actions
    if (hasCleared) return true
    return settings().multiple ? picks.has(pickId(size, path ?? name, pick)) : picks.size > 0
  }

  /** Takes the rows under this key that no open page shows. */
  async function takeOrphans(): Promise<SavedRow[]> {
    const orphaned = new Set<string>()
    for (const other of await holdersOf(key)) {
      if (!(await isPresent(other))) orphaned.add(other)
    }
    throwIfClosed()
    // A file for another back end waits until that is the one again.
    const isForThisServer = (row: SavedRow): boolean => !row.fields || row.server === settings().transport.id
    return takeOver(holder, (row) => row.key === key && orphaned.has(row.holder) && isForThisServer(row))
  }

  function restoreRow(saved: SavedRow, file: File | undefined, batch: Batch): void {
    actions.hasRowsBack = true
    const waitsForSubmit = file && saved.status === 'ready'
    const task = createTask(saved, waitsForSubmit ? 'ready' : 'paused', batch)
    if (file) giveFile(task, file, saved)
    else missingFiles.add(task, saved)
    engine.admit(task, saved.status === 'queued' ? 'start' : 'wait')
  }

  /** Nobody can resume a row that is not shown. Its bytes stay on the server, for when the file is picked again. */
  function giveUp(rows: SavedRow[]): void {
    const names = rows.map(({ name }) => name)
    options.onNotice?.('interrupted', names)
    deleteRows(rows).catch(ignore)
  }

  function addBack(rows: SavedRow[]): void {
    throwIfClosed()
    const batchOf = createBatches()
    for (const saved of rows) {
      const task = createTask(saved, 'paused', batchOf(saved))
      engine.admit(task, 'wait')
      storedFiles.add(task, saved.result!, task.life.start()!)
    }
  }

  function createTask(saved: SavedRow, status: 'ready' | 'paused', batch: Batch): Task {
    const task = engine.createTask({ restored: { ...saved, status } }, batch)
    if (saved.fields) task.destination = savedDestination(destinations, task, saved.fields)
    saver.adopt(task, saved)
    return task
  }

  /** Rows whose picks had the same details come back as one batch. */
  function createBatches(): BatchOf {
    const byDetails = new Map<string, Batch>()
    return (saved) => {
      const id = JSON.stringify(saved.pick ?? null)
      const batch = byDetails.get(id) ?? { order: 0, size: 0, record: record.current(), details: saved.pick }
      batch.size++
      byDetails.set(id, batch)
      return batch
    }
  }

  /** The key may have changed in this very tick. */
  function throwIfClosed(): void {
    throwIfAborted(signal)
    record.stopIfChanged()
    if (record.restoreKey() !== key) closing.abort()
    throwIfAborted(signal)
  }

  async function letGoOfRows(): Promise<void> {
    await Promise.all([saver.close(), closingByKey.get(key)])
    const leave = await presence.catch(ignore)
    leave?.()
  }

  function close(): void {
    closing.abort()
    const closed = letGoOfRows().catch(ignore)
    closingByKey.set(key, closed)
    void closed.then(() => {
      if (closingByKey.get(key) === closed) closingByKey.delete(key)
    })
  }

  return {
    restored: restore().catch(ignore),
    claim: (files, details) => missingFiles.claim(files, details),
    forget: (tasks) => saver.forget(tasks),
    close,
  }
}
