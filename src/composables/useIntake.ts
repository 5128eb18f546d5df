import { shallowRef, toValue } from 'vue'
import { pathOf } from '../core/file-origin'
import { nextTask } from '../core/next-task'
import { createTask } from './engine/task'
import type { TaskControls, Parts } from './useTaskControls'

// The first look at a file's size blocks the page while the browser asks the disk.
const STEPS_PER_TASK = 128

export interface Intake {
  /** Gives each file a row. In a pick of hundreds, most get theirs in later tasks. */
  take(files: File[]): void
  /** Calls back once every file has its row, which is mostly at once. */
  afterwards(callback: () => void): void
  isBehind(): boolean
  /** Forgets the files that have no row yet. */
  stop(): void
}

/** The way of picked files into the list. */
export function useIntake({ options, settings, list, validation }: Parts, actions: TaskControls): Intake {
  const behind = shallowRef(false)
  let steps: (() => void)[] = []

  function enqueue(more: typeof steps): void {
    steps = steps.concat(more)
    if (!behind.value) proceed()
  }

  function proceed(): void {
    try {
      for (let done = 0; done < STEPS_PER_TASK && steps.length; done++) steps.shift()!()
    } finally {
      behind.value = steps.length > 0
      if (behind.value) nextTask(proceed)
    }
  }

  function take(files: File[]): void {
    const batch = { size: files.length }
    let taken = 0

    function begin(): void {
      // A failed row gives way to a new try at the same file, or with one file to any.
      const names = new Set(files.map(fullName))
      list
        .unfinished()
        .filter(({ row }) => row.error && (!settings().multiple || names.has(row.path ?? row.name)))
        .forEach(list.drop)
      if (settings().multiple) taken = list.all().filter(({ row }) => !row.error).length
    }

    function admit(file: File): void {
      const task = createTask(file, batch, actions)
      const objection = validation.objection(file, taken)
      if (!objection) taken++
      if (!objection && !settings().multiple) makeWayFor(file)
      list.insert(task)
      if (objection) actions.fail(task, objection)
      else if (toValue(options.autoUpload) ?? true) actions.start(task)
    }

    enqueue([begin, ...files.map((file) => () => admit(file))])
  }

  /** With one file, a new pick ends the upload before it. The same file picked again goes on from there. */
  function makeWayFor(next: File): void {
    for (const task of list.unfinished().filter(({ row }) => !row.error)) {
      if ((task.row.path ?? task.row.name) === fullName(next)) list.drop(task)
      else actions.abandon(task)
    }
  }

  return {
    take,
    afterwards: (callback) => enqueue([callback]),
    isBehind: () => behind.value,
    stop: () => void (steps = []),
  }
}

function fullName(file: File): string {
  return pathOf(file) ?? file.name
}
