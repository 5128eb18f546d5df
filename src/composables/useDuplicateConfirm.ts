import { toValue } from 'vue'
import { abortable, throwIfAborted } from '../core/abort'
import { loaded } from '../core/error'
import type { KnownFile, UploadedFile } from '../core/types'
import type { Wording } from '../locales/wording'
import type { Job } from './engine/job'
import { findKnown, findTwin, Lookalikes } from './engine/lookalikes'
import type { Run } from './engine/run'
import type { UseChunkedUploadOptions } from './options'

/** Waits for something without holding up other files. */
export type StepAside = <T>(wait: () => Promise<T>) => Promise<T>

export interface DuplicateConfirm {
  /** False if the file repeats one in the list or in `known-files`, and is not wanted. */
  confirmLocal(run: Run, stepAside: StepAside): Promise<boolean>
  /** The same for what the server has said. */
  confirmRemote(run: Run, stepAside: StepAside): Promise<boolean>
}

/** Finds duplicates by content, and asks about each file at most once. */
export function useDuplicateConfirm(
  options: UseChunkedUploadOptions,
  valuesFromOutside: () => UploadedFile[],
  wording: () => Wording,
): DuplicateConfirm {
  const lookalikes = new Lookalikes()

  async function confirmLocal(run: Run, stepAside: StepAside): Promise<boolean> {
    const { job, file, signal } = run
    const others = await abortable(lookalikes.of(job, file), signal)
    const twin = await findTwin(others, file, signal)
    if (!job.wanted) {
      const listed = (toValue(options.knownFiles) ?? []).map((hash) =>
        typeof hash === 'string' ? { hash } : hash,
      )
      const original = twin?.task ?? (await findKnown([...valuesFromOutside(), ...listed], file, signal))
      if (original && !(await confirm(run, original.name, stepAside))) return false
    }
    // After its twin, the upload is instant. A namesake would share its place on the server.
    const ahead = others.filter((other) => other === twin || isNamesake(other, job))
    if (ahead.length)
      await stepAside(() => abortable(Promise.all(ahead.map(({ run }) => run?.ended)), signal))
    return true
  }

  async function confirmRemote(run: Run, stepAside: StepAside): Promise<boolean> {
    const { job } = run
    const { duplicate } = job.remote
    const name = typeof duplicate === 'object' ? duplicate.name : undefined
    return (job.wanted ||= !duplicate || (await confirm(run, name, stepAside)))
  }

  async function confirm(run: Run, name: string | undefined, stepAside: StepAside): Promise<boolean> {
    const { job, file, signal, settings } = run
    const original: KnownFile = { name, size: file.size, hash: await abortable(file.hash(), signal) }
    options.onDuplicate?.(job.task, original)
    throwIfAborted(signal)
    if (settings.duplicate !== 'confirm') return (job.wanted = settings.duplicate === 'allow')
    job.task.status = 'confirming'
    return stepAside(async () => {
      const { askAboutDuplicate } = await abortable(loaded(import('./questions/ask-about-duplicate')), signal)
      return (job.wanted = await askAboutDuplicate(job, name, wording(), signal))
    })
  }

  return { confirmLocal, confirmRemote }
}

function isNamesake(a: Job, b: Job): boolean {
  return a.task.name === b.task.name && a.task.path === b.task.path
}
