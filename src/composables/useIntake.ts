import { shallowRef, toValue } from 'vue'
import { ignore } from '../core/abort'
import { needsTable } from '../core/accept'
import { flawOf, fullName, isSystemFile, withComposedName } from '../core/file-origin'
import { nextTask } from '../core/next-task'
import { fingerprint } from '../hashing/fingerprint'
import { Rejection } from '../engine/error-message'
import { createTask, type Task } from '../engine/task'
import type { Restore } from './restore/useRestore'
import { loadTypeTable, typeTable } from './type-table'
import type { Parts, TaskControls } from './useTaskControls'

// The first look at a file's size blocks the page while the browser asks the disk.
const STEPS_PER_TASK = 128

/** The steps after it wait for a promise that it gives. */
type Step = () => Promise<unknown> | void

export interface Intake {
  /** Gives each file a row. In a pick of hundreds, most get theirs in later tasks. */
  take(files: File[] | Promise<File[]>): void
  /** Calls back once every file has its row, which is mostly at once. */
  afterwards(callback: () => void): void
  isBehind(): boolean
  /** Forgets the files that have no row yet. */
  stop(): void
}

/** The way of picked files into the list. */
export function useIntake(parts: Parts, controls: TaskControls, claim: Restore['claim']): Intake {
  const { options, settings, list, validation, fixDestination } = parts
  const behind = shallowRef(false)
  let steps: Step[] = []

  function enqueue(step: Step): void {
    steps.push(step)
    if (!behind.value) proceed()
  }

  function proceed(): void {
    let wait: ReturnType<Step> = undefined
    try {
      for (let done = 0; done < STEPS_PER_TASK && steps.length && !wait; done++) wait = steps.shift()!()
    } finally {
      behind.value = steps.length > 0
      if (wait) wait.then(proceed, proceed)
      else if (behind.value) nextTask(proceed)
    }
  }

  function take(picked: File[] | Promise<File[]>): void {
    const destination = (toValue(options.autoUpload) ?? true) ? fixDestination() : undefined
    let files = Array.isArray(picked) ? picked : []
    let taken = 0

    // A type that the browser has not settled decides which files fit the limit, so it is settled first.
    function settleTypes(): ReturnType<Step> {
      const { accept } = settings()
      if (!typeTable.value && files.some((file) => needsTable(file, accept))) return loadTypeTable()
    }

    function begin(): void {
      const wanted = worthARow(files)
      const batch = { size: wanted.length }
      dropFailedTriesAt(wanted)
      if (settings().multiple) taken = list.all().filter(({ untracked }) => !untracked.error).length
      steps = [
        ...wanted.map((file) => () => admit(createTask({ file: withComposedName(file) }, batch, controls))),
        ...steps,
      ]
    }

    function admit(task: Task): void {
      const objection = validation.objection(task, taken)
      if (!objection) taken++
      if (!objection && !settings().multiple) makeWayFor(task)
      task.destination = destination?.()
      list.insert(task)
      if (objection) controls.fail(task, new Rejection(objection))
      else if (destination) controls.start(task)
      else
        task
          .slowChecks?.()
          .catch((error: unknown) => task.row.status === 'ready' && controls.fail(task, error))
    }

    if (!Array.isArray(picked)) steps.push(() => picked.then((found) => (files = found)))
    steps.push(() => claim(files)?.then((others) => (files = others)), settleTypes)
    enqueue(begin)
  }

  function worthARow(files: File[]): File[] {
    const isEmptyFolder = (file: File): boolean => flawOf(file) === 'empty-folder'
    const skipsSystemFiles = toValue(options.skipSystemFiles)
    const wanted = files.filter((file) => !isEmptyFolder(file) && !(skipsSystemFiles && isSystemFile(file)))
    const folders = (wanted.length ? files.filter(isEmptyFolder) : files).map(
      (file) => fullName(file).split('/')[0]!,
    )
    if (folders.length) options.onNotice?.('emptyFolder', [...new Set(folders)])
    return wanted
  }

  /** A failed row gives way to a new try at the same file, or with one file to any. Every pasted image is image.png. */
  function dropFailedTriesAt(files: File[]): void {
    const failed = list.unfinished().filter(({ untracked, picked }) => untracked.error && picked)
    if (!failed.length || !files.length) return
    const byName = new Map(files.map((file) => [fullName(file).normalize(), file]))
    for (const task of failed) {
      const { picked, row } = task
      const next = byName.get(fullName(picked!))
      const isAlike = next?.size === picked!.size
      const hasChanged = next && row.error?.code === 'unreadable'
      if (!settings().multiple || hasChanged || (isAlike && next.lastModified === picked!.lastModified))
        list.drop(task)
      else if (isAlike) {
        const fingerprints = Promise.all([next, picked!].map(fingerprint))
        fingerprints.then(([a, b]) => a === b && row.error && list.drop(task), ignore)
      }
    }
  }

  /** With one file, a new pick ends the upload before it. The same file picked again goes on from there. */
  function makeWayFor(next: Task): void {
    for (const task of list.unfinished().filter(({ row }) => !row.error)) {
      if (task.picked && fullName(task.picked) === fullName(next.picked!)) list.drop(task)
      else controls.abandon(task)
    }
  }

  return { take, afterwards: enqueue, isBehind: () => behind.value, stop: () => void (steps = []) }
}
