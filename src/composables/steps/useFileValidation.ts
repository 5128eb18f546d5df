import { unref } from 'vue'
import { abortable, ignore } from '../../core/abort'
import { familiarName, isAccepted } from '../../core/accept'
import { messageOf, UploadError } from '../../core/error'
import { flawOf } from '../../core/file-origin'
import type { Wording } from '../../locales/wording'
import { Refusal } from '../engine/explain'
import { localFileOf, type LocalFile } from '../engine/local-file'
import type { Task } from '../engine/task'
import type { UseChunkedUploadOptions } from '../options'
import type { Settings } from '../settings'

export interface FileValidation {
  /** Why a file may not join `others` files that count against the limit, if it may not. */
  objection(file: File, others: number): UploadError | undefined
  /** Asks `before-upload`, once, and gives the file to send. */
  validate(task: Task, signal: AbortSignal): Promise<LocalFile>
}

/** Type, size, count and the app's own check. */
export function useFileValidation(
  options: UseChunkedUploadOptions,
  settings: () => Settings,
  wording: () => Wording,
): FileValidation {
  function typeObjection(file: File): UploadError | undefined {
    const { name } = file
    const { accept } = settings()
    if (flawOf(file) === 'folder') return new UploadError('type', wording().t('errorFolder', { name }))
    if (flawOf(file)) return new UploadError('unreadable', wording().t('errorUnreadable', { name }))
    if (isAccepted(file, accept)) return undefined
    return new UploadError(
      'type',
      wording().t('errorType', { name, types: describeTypes(accept, wording()) }),
    )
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

  async function approve(file: File): Promise<File | UploadError> {
    const refusal = (text: string, cause?: unknown): UploadError =>
      new UploadError('refused', text || wording().t('errorRefused', { name: file.name }), { cause })
    try {
      const verdict = await unref(options.beforeUpload)?.(file)
      if (verdict === false || typeof verdict === 'string') return refusal(verdict || '')
      if (!(verdict instanceof Blob)) return file
      const { name, type, lastModified } = file
      const replacement =
        verdict instanceof File
          ? verdict
          : new File([verdict], name, { type: verdict.type || type, lastModified })
      return sizeObjection(replacement) ?? replacement
    } catch (thrown) {
      return thrown instanceof UploadError && thrown.message ? thrown : refusal(messageOf(thrown), thrown)
    }
  }

  async function validate(task: Task, signal: AbortSignal): Promise<LocalFile> {
    if (!task.approved) {
      const verdict = await abortable(approve(task.row.file!), signal)
      if (verdict instanceof UploadError) throw new Refusal(verdict)
      task.row.file = verdict
      task.approved = true
    }
    const file = localFileOf(task, settings().algorithm)
    file.hashQuietly().catch(ignore)
    return file
  }

  return {
    objection: (file, others) => typeObjection(file) ?? sizeObjection(file) ?? countObjection(file, others),
    validate,
  }
}

/** Such as ".zip or .tar". */
export function describeTypes(accept: string[], wording: Wording): string {
  return wording.list([...new Set(accept.map((rule) => familiarName(rule).replace('/*', '')))], 'disjunction')
}
