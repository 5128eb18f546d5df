import { h, toValue } from 'vue'
import { ignore, sleep, throwIfAborted } from '../../core/abort'
import { randomId } from '../../core/hex'
import type { Destinations } from '../destination/useDestinations'
import type { Engine } from '../../engine/engine'
import type { StoredFiles } from '../model/useStoredFiles'
import type { Task } from '../../engine/task'
import { createMatcher } from '../model/same-file'
import { ask, inTurn } from '../questions/ask'
import type { Parts } from '../parts'
import { AbsentFiles, giveFile } from './missing-files'
import { Keeper } from './row-saver'
import { bePresent, isPresent } from './presence'
import { copyOf, deleteRows, holdersOf, takeOver, type SavedRow } from './saved-rows'

// Time for the page before a reload to let go of its rows, and for a form to get its record.
const SETTLE_MS = 1000

export interface VisitOptions {
  engine: Engine
  destinations: Destinations
  storedFiles: StoredFiles
  take(files: File[]): void
}

/** The time for which an uploader has one `restore-key`. */
export interface Visit {
  absentFiles: AbsentFiles
  close(keepFinished: boolean): Promise<void>
}

/** Brings back the rows that were saved under `key`, and saves the list from now on. Storage may fail at any step. */
export function openVisit(
  key: string,
  parts: Parts,
  { engine, destinations, storedFiles, take }: VisitOptions,
): Visit {
  const { options, settings, wording, list } = parts
  const holder = randomId()
  const closing = new AbortController()
  const { signal } = closing
  const absentFiles = new AbsentFiles(take, engine.resume)
  const presence = bePresent(holder)
  let keeper: Keeper | undefined

  async function takeOrphans(): Promise<SavedRow[]> {
    const holders = await holdersOf(key)
    const present = await Promise.all(holders.map(isPresent))
    throwIfAborted(signal)
    const { id } = settings().transport
    // A file for another back end waits until that is the one again.
    const isOurs = (row: SavedRow): boolean => row.key === key && (!row.fields || row.server === id)
    return takeOver(holder, (row) => isOurs(row) && present[holders.indexOf(row.holder)] === false)
  }

  function rivals(): number {
    return list.all().filter(({ untracked: { error, result } }) => !error && (settings().multiple || !result))
      .length
  }

  function taskFor(saved: SavedRow, status: 'ready' | 'paused', batch = { order: 0, size: 1 }): Task {
    const task = engine.createTask({ restored: { ...saved, status } }, batch)
    task.destination = saved.fields && destinations.forSavedRow(saved.fields)
    keeper!.follow(task, saved)
    return task
  }

  async function bringBack(rows: SavedRow[]): Promise<void> {
    const copies = await Promise.all(rows.map((saved) => copyOf(saved).catch(ignore)))
    throwIfAborted(signal)
    const batch = { order: 0, size: rows.length }
    rows.forEach((saved, index) => {
      const file = copies[index]
      const task = taskFor(saved, file && saved.status === 'ready' ? 'ready' : 'paused', batch)
      if (file) giveFile(task, file, saved)
      else absentFiles.add(task, saved)
      engine.admit(task, saved.status === 'queued' ? 'start' : 'wait')
    })
  }

  async function offer(finished: SavedRow[]): Promise<void> {
    const find = createMatcher(list.results())
    const room = (settings().multiple ? settings().limit : 1) - rivals()
    const unsaved = finished.filter(({ result }) => find(result!) === undefined).slice(0, Math.max(room, 0))
    const { t, list: listOf, shortened } = wording()
    const names = listOf(shortened(unsaved.map(({ name }) => name)), 'conjunction')
    const question = {
      title: t('unsavedTitle'),
      body: () => h('p', t('unsavedMessage', { names })),
      yes: t('unsavedRestore'),
      no: t('unsavedDiscard'),
    }
    const wanted = unsaved.length && (await inTurn(() => ask(question, signal), signal)) ? unsaved : []
    for (const saved of wanted) {
      const task = taskFor(saved, 'paused')
      engine.admit(task, 'wait')
      storedFiles.add(task, saved.result!, task.life.start()!)
    }
    await deleteRows(finished.filter((saved) => !wanted.includes(saved)))
  }

  async function restore(): Promise<void> {
    await presence
    throwIfAborted(signal)
    keeper = new Keeper(key, holder, list)
    if (toValue(options.disabled)) return
    const finished: SavedRow[] = []
    for (const wait of [0, SETTLE_MS]) {
      await sleep(wait, signal)
      const rows = await takeOrphans()
      finished.push(...rows.filter(({ result }) => result))
      await bringBack(rows.filter(({ result }) => !result))
    }
    await offer(finished)
  }

  restore().catch(ignore)
  return {
    absentFiles,
    async close(keepFinished) {
      closing.abort()
      await keeper?.close(keepFinished)
      await presence.then((leave) => leave()).catch(ignore)
    },
  }
}
