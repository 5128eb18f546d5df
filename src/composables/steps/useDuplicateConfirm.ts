import { toValue } from 'vue'
import { abortable, throwIfAborted } from '../../core/abort'
import { loaded } from '../../core/error'
import type { KnownFile, UploadedFile } from '../../core/types'
import type { Wording } from '../../locales/wording'
import type { Run } from '../../engine/run'
import type { Task } from '../../engine/task'
import type { UploaderOptions } from '../options'
import type { Settings } from '../settings'
import { findKnown, findTwin, Lookalikes } from './lookalikes'

export interface DuplicateConfirm {
  /** False if the file repeats one in the list or in `known-files`, and is not wanted. */
  confirmLocal(run: Run): Promise<boolean>
  /** The same for what the server has said. */
  confirmRemote(run: Run): Promise<boolean>
}

/** Finds duplicates by content, and asks about each file at most once. */
export function useDuplicateConfirm(
  options: UploaderOptions,
  settings: () => Settings,
  valuesFromOutside: () => UploadedFile[],
  wording: () => Wording,
): DuplicateConfirm {
  const lookalikes = new Lookalikes()

  async function confirmLocal(run: Run): Promise<boolean> {
    const { task, file, signal } = run
    // Empty files are all alike, and a project's folder is full of them.
    task.wanted ||= !file.size
    const others = await abortable(lookalikes.of(task, file), signal)
    const twin = file.size ? await findTwin(others, file, signal) : undefined
    if (!task.wanted) {
      const listed = (toValue(options.knownFiles) ?? []).map((hash) =>
        typeof hash === 'string' ? { hash } : hash,
      )
      const original = twin?.row ?? (await findKnown([...valuesFromOutside(), ...listed], file, signal))
      if (original && !(await confirm(run, original.name))) return false
    }
    // After its twin, the upload is instant. A namesake would share its place on the server.
    const ahead = others.filter((other) => other === twin || isNamesake(other, task))
    if (ahead.length)
      await run.turn.stepAside(() => abortable(Promise.all(ahead.map(({ idle }) => idle)), signal))
    return true
  }

  async function confirmRemote(run: Run): Promise<boolean> {
    const { duplicate } = run.remote
    const name = typeof duplicate === 'object' ? duplicate.name : undefined
    return (run.task.wanted ||= !duplicate || (await confirm(run, name)))
  }

  async function confirm(run: Run, name: string | undefined): Promise<boolean> {
    const { task, file, signal } = run
    const original: KnownFile = { name, size: file.size, hash: await abortable(file.hash(), signal) }
    options.onDuplicate?.(task.row, original)
    throwIfAborted(signal)
    if (settings().duplicate === 'skip') options.onNotice?.('skipped', [task.row.name])
    if (settings().duplicate !== 'confirm') return (task.wanted = settings().duplicate === 'allow')
    run.report('confirming')
    return run.turn.stepAside(async () => {
      const { askAboutDuplicate } = await abortable(
        loaded(import('../questions/ask-about-duplicate')),
        signal,
      )
      return (task.wanted = await askAboutDuplicate(task, name, wording(), signal))
    })
  }

  return { confirmLocal, confirmRemote }
}

function isNamesake(a: Task, b: Task): boolean {
  return a.row.name === b.row.name && a.row.path === b.row.path
}
