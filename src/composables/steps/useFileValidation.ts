import { unref } from 'vue'
import { abortable, ignore, throwIfAborted } from '../../core/abort'
import { matchesAsGiven, needsTable } from '../../core/accept'
import { messageOf, UploadError } from '../../core/error'
import { flawOf, inPlaceOf } from '../../core/file-origin'
import { createLimiter } from '../../core/limiter'
import { once } from '../../core/once'
import type { Wording } from '../../locales/wording'
import { Rejection } from '../../engine/error-message'
import { type LocalFile } from '../../engine/local-file'
import { DEFAULT_PARALLEL_FILES } from '../../engine/queue'
import type { Turn } from '../../engine/turn'
import { openFile, type Task } from '../../engine/task'
import type { UploaderOptions } from '../options'
import type { Settings } from '../settings'
import { describeTypes, loadTypeTable, typeTable } from '../type-table'

// A transform may hold a whole picture in memory.
const TRANSFORMS_AT_ONCE = 2

export interface FileValidation {
  /** What speaks against a task's joining `others` that count against the limit. What takes time is left in its `screening`. */
  objection(task: Task, others: number): UploadError | undefined
  /** Screens the file and asks `before-upload`, once, and gives the file to send. */
  validate(task: Task, turn: Turn): Promise<LocalFile>
}

/** Type, size, count and the app's own hooks. A "no" is thrown as a `Rejection`. */
export function useFileValidation(
  options: UploaderOptions,
  settings: () => Settings,
  wording: () => Wording,
): FileValidation {
  const transforms = createLimiter(() => TRANSFORMS_AT_ONCE)
  // Groups let hundreds of files start at once, and a hook may ask a server.
  const hooks = createLimiter(() => settings().parallelFiles ?? DEFAULT_PARALLEL_FILES)

  function flawObjection(file: File): UploadError | undefined {
    const { name } = file
    if (flawOf(file) === 'folder') return new UploadError('type', wording().t('errorFolder', { name }))
    return flawOf(file) && new UploadError('unreadable', wording().t('errorUnreadable', { name }))
  }

  function typeObjection(file: File): UploadError | undefined {
    const { accept } = settings()
    if (matchesAsGiven(file, accept)) return undefined
    if (needsTable(file, accept) && typeTable.value?.isAccepted(file, accept)) return undefined
    const types = describeTypes(accept, wording())
    return new UploadError('type', wording().t('errorType', { name: file.name, types }))
  }

  function sizeObjection({ name, size: bytes }: File): UploadError | undefined {
    const { maxSize, minSize } = settings()
    const { t, size } = wording()
    if (bytes > maxSize)
      return new UploadError('too-large', t('errorTooLarge', { name, size: size(maxSize) }))
    if (bytes < minSize)
      return new UploadError('too-small', t('errorTooSmall', { name, size: size(minSize) }))
    return undefined
  }

  function countObjection({ name }: File, others: number): UploadError | undefined {
    const count = settings().multiple ? settings().limit : 1
    if (others < count) return undefined
    return new UploadError('limit', wording().t(count === 1 ? 'errorOnlyOne' : 'errorLimit', { name, count }))
  }

  function objection(task: Task, others: number): UploadError | undefined {
    const file = task.row.file!
    const takesTime = unref(options.transform) || (!typeTable.value && needsTable(file, settings().accept))
    if (takesTime) task.slowChecks ??= screeningOf(task)
    // What `before-upload` has put in the file's place is not held to `accept`.
    const misfit = task.isApproved || task.slowChecks ? undefined : misfitOf(file)
    return flawObjection(file) ?? misfit ?? countObjection(file, others)
  }

  function misfitOf(file: File): UploadError | undefined {
    return typeObjection(file) ?? sizeObjection(file)
  }

  function refusal({ name }: File, thrown?: unknown): Rejection {
    if (thrown instanceof UploadError && thrown.message) return new Rejection(thrown)
    const text = messageOf(thrown) || wording().t('errorRefused', { name })
    return new Rejection(
      new UploadError('refused', text, { cause: typeof thrown === 'string' ? undefined : thrown }),
    )
  }

  async function transform({ row, life }: Task): Promise<void> {
    const file = row.file!
    const hook = unref(options.transform)
    if (!hook) return
    const given = await transforms
      .run(() => abortable(hook(file), life.signal), life.signal)
      .catch((thrown: unknown) => Promise.reject(refusal(file, thrown)))
    if (given instanceof Blob) row.file = inPlaceOf(file, given)
  }

  function screeningOf(task: Task): () => Promise<void> {
    const transformed = once(() => transform(task))
    return once(async () => {
      await transformed()
      if (needsTable(task.row.file!, settings().accept)) await loadTypeTable()
      const misfit = misfitOf(task.row.file!)
      if (misfit) throw new Rejection(misfit)
    })
  }

  async function askApp({ row, destination }: Task, signal: AbortSignal): Promise<void> {
    const file = row.file!
    const hook = unref(options.beforeUpload)
    if (!hook) return
    const verdict = await hooks
      .run(() => destination!.amendBy(() => hook(file), signal), signal)
      .catch((thrown: unknown) => Promise.reject(refusal(file, thrown)))
    throwIfAborted(signal)
    if (verdict === false || typeof verdict === 'string') throw refusal(file, verdict || '')
    if (!(verdict instanceof Blob)) return
    const replacement = inPlaceOf(file, verdict)
    const misfit = sizeObjection(replacement)
    if (misfit) throw new Rejection(misfit)
    row.file = replacement
  }

  async function validate(task: Task, turn: Turn): Promise<LocalFile> {
    const { signal } = turn
    if (!task.isApproved) {
      if (task.slowChecks) await abortable(task.slowChecks(), signal)
      await askApp(task, signal)
      task.isApproved = true
    }
    const file = openFile(task, settings().algorithm)
    turn.recheckGroup()
    if (turn.group) file.keepInMemory()
    file.hashQuietly().catch(ignore)
    return file
  }

  return { objection, validate }
}
