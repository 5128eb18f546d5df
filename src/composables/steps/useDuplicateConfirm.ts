import { computed, toValue } from 'vue'
import { abortable, throwIfAborted } from '../../core/abort'
import type { KnownFile } from '../../core/types'
import { wasUploadedHere } from '../../engine/row'
import type { Run } from '../../engine/run'
import type { Task } from '../../engine/task'
import type { Parts } from '../parts'
import { askAboutDuplicate } from '../questions/ask-about-duplicate'
import { findEqualTask, findKnownFile, FingerprintIndex } from './duplicates'

export interface DuplicateConfirm {
  /** False if the file repeats one in the list or in `known-files`, and is not wanted. */
  confirmLocal(run: Run): Promise<boolean>
  /** The same for what the server has said. */
  confirmRemote(run: Run): Promise<boolean>
}

/** Finds duplicates by content, and asks about each file at most once. */
export function useDuplicateConfirm({ options, settings, wording, list }: Parts): DuplicateConfirm {
  const index = new FingerprintIndex()
  const withoutLocalFile = computed(() =>
    list.all().filter(({ untracked }) => !untracked.file && !wasUploadedHere(untracked)),
  )

  function knownFiles(): Partial<KnownFile>[] {
    const given = toValue(options.knownFiles) ?? []
    const entries = given.map((known) => (typeof known === 'string' ? { hash: known } : known))
    const storedElsewhere = withoutLocalFile.value.flatMap(({ untracked }) => untracked.result ?? [])
    return [...storedElsewhere, ...entries]
  }

  async function confirmLocal(run: Run): Promise<boolean> {
    const { task, file, signal } = run
    // Empty files are all alike, and a project's folder is full of them.
    if (!file.size) task.isWanted = true
    const candidates = await abortable(index.add(task, file), signal)
    const equal = file.size ? await findEqualTask(candidates, file, signal) : undefined
    if (!task.isWanted) {
      const original = equal?.row ?? (await findKnownFile(knownFiles(), file, signal))
      if (original) task.isWanted = await confirm(run, original.name)
      if (original && !task.isWanted) return false
    }

    // After an equal file, the upload is instant. One with the same name would share its place on the server.
    const goFirst = candidates.filter((other) => other === equal || hasSameName(other, task))
    if (goFirst.length) {
      const allDone = Promise.all(goFirst.map(({ idle }) => idle))
      await run.turn.stepAside(() => abortable(allDone, signal))
    }
    return true
  }

  async function confirmRemote(run: Run): Promise<boolean> {
    const { task, remote } = run
    const { duplicate } = remote
    if (duplicate && !task.isWanted) {
      const originalName = typeof duplicate === 'object' ? duplicate.name : undefined
      task.isWanted = await confirm(run, originalName)
    } else {
      task.isWanted = true
    }
    return task.isWanted
  }

  async function confirm(run: Run, originalName: string | undefined): Promise<boolean> {
    const { task, file, signal } = run
    const hash = await abortable(file.hash(), signal)
    options.onDuplicate?.(task.row, { name: originalName, size: file.size, hash })
    throwIfAborted(signal)

    if (settings().duplicate === 'allow') return true
    if (settings().duplicate === 'skip') {
      options.onNotice?.('skipped', [task.row.name])
      return false
    }
    run.report('confirming')
    return run.turn.stepAside(async () => {
      // Noted at once, as a pause may come while the file waits for its slot again.
      task.isWanted = await askAboutDuplicate(task, originalName, wording(), signal)
      return task.isWanted
    })
  }

  return { confirmLocal, confirmRemote }
}

function hasSameName(a: Task, b: Task): boolean {
  return a.row.name === b.row.name && a.row.path === b.row.path
}
