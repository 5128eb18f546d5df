import { toValue, unref } from 'vue'
import { abortable, ignore, throwIfAborted } from '../../core/abort'
import { needsTable } from '../../core/accept'
import { isBlob } from '../../core/blobs'
import { isDeepEqual } from '../../core/deep'
import { messageOf, UploadError } from '../../core/error'
import { fullName, inPlaceOf } from '../../core/file-origin'
import { createLimiter } from '../../core/limiter'
import { once } from '../../core/once'
import type { Destination } from '../../engine/destination'
import { Rejection } from '../../engine/error-message'
import type { LocalFile } from '../../engine/local-file'
import { DEFAULT_PARALLEL_FILES } from '../../engine/queue'
import { isRestored, openFile, type Task } from '../../engine/task'
import type { Turn } from '../../engine/turn'
import type { Destinations } from '../destination/useDestinations'
import type { Parts } from '../parts'
import { acceptFor } from '../settings'
import { loadTypeTable, typeTable } from '../type-table'
import { countError, isFromEarlierPick, readError, sizeError, typeError } from './limits'
import type { TotalSize } from './total-size'

// A transform may hold a whole picture in memory.
const TRANSFORMS_AT_ONCE = 2

/** A file is checked at three moments, in this order. */
export interface FileValidation {
  /** When it is picked or retried: what can be told at once. */
  validationError(task: Task): UploadError | undefined
  /** When it has its row: sets up the checks that take time. In a field for one file, it then replaces the last pick. */
  onAdmit(task: Task, willStart: boolean): Promise<void>
  /** When its turn has come: finishes those checks, asks `before-upload`, and returns the file to send. */
  validate(task: Task, turn: Turn): Promise<LocalFile>
}

/** Type, size, count and the app's own hooks. A "no" is thrown as a `Rejection`. */
export function useFileValidation(
  parts: Parts,
  destinations: Destinations,
  totalSize: TotalSize,
): FileValidation {
  const { options, settings, wording, list } = parts
  const transforms = createLimiter(() => TRANSFORMS_AT_ONCE)
  // Groups let hundreds of files start at once, and a hook may ask a server.
  const hooks = createLimiter(() => settings().parallelFiles ?? DEFAULT_PARALLEL_FILES)

  function validationError(task: Task): UploadError | undefined {
    const file = task.row.file!
    // `readonly` may have been turned on while the pick waited, such as for `before-add`.
    const isNew = !task.approvedFile && !isRestored(task)
    if (isNew && toValue(options.readonly)) return refusalOf(file)
    // What `before-upload` has put in the file's place is not held to `accept`.
    const checksNow = !task.approvedFile && !needsSlowChecks(task)
    const limitError = checksNow ? typeOrSizeError(task) : undefined
    const error = readError(file, parts) ?? limitError ?? countError(task, parts)
    return error ?? (hasFinalSize(task) ? totalSize.errorFor(task, file) : undefined)
  }

  /** False while a hook may still put another file in its place, or a check may refuse it. */
  function hasFinalSize(task: Task): boolean {
    return Boolean(task.approvedFile) || (!needsSlowChecks(task) && !unref(options.beforeUpload))
  }

  function takeRoom(task: Task, file: File): void {
    const error = totalSize.errorFor(task, file)
    if (error) throw new Rejection(error)
    totalSize.count(task, file.size)
  }

  function typeOrSizeError({ row, batch }: Task): UploadError | undefined {
    const file = row.file!
    return typeError(file, acceptFor(batch, settings()), parts) ?? sizeError(file, parts)
  }

  function needsSlowChecks({ slowChecks, row, batch }: Task): boolean {
    if (slowChecks || unref(options.transform)) return true
    return !typeTable.value && needsTable(row.file!, acceptFor(batch, settings()))
  }

  async function onAdmit(task: Task, willStart: boolean): Promise<void> {
    const { multiple } = settings()
    if (hasFinalSize(task)) totalSize.count(task, task.untracked.size)
    const hasSlowChecks = needsSlowChecks(task) || asksHookEarly(task)
    if (!task.approvedFile && hasSlowChecks) task.slowChecks ??= createSlowChecks(task)
    // Among many files that start, the checks wait for the file's turn, so that few results are in memory.
    if (multiple && willStart) return
    if (task.slowChecks) await task.slowChecks()
    if (!multiple && !task.life.signal.aborted) replace(earlierPicks(task), task)
  }

  /** In a field for one file, an upload that is under way gives way only to a file that `before-upload` has passed. */
  function asksHookEarly(task: Task): boolean {
    if (settings().multiple || !unref(options.beforeUpload) || !task.destination) return false
    return earlierPicks(task).some(({ approvedFile, row }) => approvedFile && !row.error)
  }

  function createSlowChecks(task: Task): () => Promise<void> {
    const transformOnce = once(() => transform(task))
    return once(async () => {
      await transformOnce()
      const file = task.row.file!
      if (needsTable(file, acceptFor(task.batch, settings()))) await loadTypeTable()
      const error = typeOrSizeError(task)
      if (error) throw new Rejection(error)
      if (!unref(options.beforeUpload)) takeRoom(task, file)
      if (!asksHookEarly(task)) return
      // A pick that is still waiting for its own hook would hold this one up.
      const undecided = earlierPicks(task).filter(({ approvedFile }) => !approvedFile)
      replace(undecided, task)
      await runBeforeUpload(task, task.life.signal)
    })
  }

  function earlierPicks(task: Task): Task[] {
    return list.unfinished().filter((other) => isFromEarlierPick(other, task))
  }

  /** A file that is picked again goes on from its bytes on the server, so those must stay. */
  function replace(others: Task[], task: Task): void {
    for (const other of others) {
      const isSameFile = other.picked && fullName(other.picked) === fullName(task.picked!)
      list.remove([other], isSameFile ? 'replaced' : 'superseded')
    }
  }

  async function transform({ row, life }: Task): Promise<void> {
    const file = row.file!
    const hook = unref(options.transform)
    if (!hook) return
    try {
      const returned = await transforms.run(() => abortable(hook(file), life.signal), life.signal)
      if (isBlob(returned)) row.file = inPlaceOf(file, returned)
    } catch (thrown) {
      throw rejectionOf(file, thrown)
    }
  }

  async function runBeforeUpload(task: Task, signal: AbortSignal): Promise<void> {
    const { row } = task
    const file = task.approvedFile ?? row.file!
    const verdict = await verdictOn(file, task.destination!, signal)
    throwIfAborted(signal)
    if (verdict === false) throw rejectionOf(file, '')
    if (typeof verdict === 'string') throw rejectionOf(file, verdict)
    const toSend = isBlob(verdict) ? inPlaceOf(file, verdict) : file
    const error = isBlob(verdict) && sizeError(toSend, parts)
    if (error) throw new Rejection(error)
    takeRoom(task, toSend)
    row.file = toSend
    task.approvedFile = file
  }

  async function verdictOn(file: File, destination: Destination, signal: AbortSignal): Promise<unknown> {
    const hook = unref(options.beforeUpload)
    if (!hook) return undefined
    try {
      return await hooks.run(() => destinations.runHook(hook, file, destination, signal), signal)
    } catch (thrown) {
      throw rejectionOf(file, thrown)
    }
  }

  /** For a Retry after a 401, 403 or 419. If `before-upload` has set the credentials, it runs again. */
  async function renewCredentials(task: Task, signal: AbortSignal): Promise<void> {
    const { row } = task
    const destination = task.destination!
    await abortable(destination.renewCredentials(), signal)
    // Any other hook has nothing to renew, and might now name another folder.
    if (!destination.hasCredentialsFromHook) return
    const before = {
      file: row.file,
      transport: destination.transport.id,
      fields: await destination.currentFields(),
    }
    await runBeforeUpload(task, signal)
    const after = {
      file: row.file,
      transport: destination.transport.id,
      fields: await destination.currentFields(),
    }
    // The content or the place has changed, so the upload is looked up again. The server expires what is left over.
    if (!isDeepEqual(before, after)) {
      task.remote = undefined
      row.loaded = 0
    }
  }

  function rejectionOf(file: File, thrown?: unknown): Rejection {
    return new Rejection(refusalOf(file, thrown))
  }

  function refusalOf({ name }: File, thrown?: unknown): UploadError {
    if (thrown instanceof UploadError && thrown.message) return thrown
    const message = messageOf(thrown) || wording().t('errorRefused', { name })
    const cause = typeof thrown === 'string' ? undefined : thrown
    return new UploadError('refused', message, { cause })
  }

  /** A later pick that passes its checks replaces this file, which is then not worth sending. */
  function checksOfLaterPicks(task: Task): Promise<unknown> {
    const later = list.unfinished().filter((other) => !other.row.error && isFromEarlierPick(task, other))
    return Promise.allSettled(later.map(({ slowChecks }) => slowChecks?.()))
  }

  async function validate(task: Task, turn: Turn): Promise<LocalFile> {
    const { signal } = turn
    if (task.slowChecks) await abortable(task.slowChecks(), signal)
    if (!settings().multiple) await abortable(checksOfLaterPicks(task), signal)
    if (!task.approvedFile) await runBeforeUpload(task, signal)
    else if (task.needsCredentials) await renewCredentials(task, signal)
    task.needsCredentials = false

    const file = openFile(task, settings().algorithm)
    turn.recheckGroup()
    if (turn.group) {
      file.keepInMemory()
      file.hashQuietly().catch(ignore)
    }
    return file
  }

  return { validationError, onAdmit, validate }
}
