// The rules that say whether the app has opened another record. docs/forms.md has them as a table.
import { isReactive } from 'vue'
import { isDeepEqual } from '../../core/deep'
import type { UploadedFile } from '../../core/types'
import { haveFileInCommon, isSameList } from '../model/same-file'
import type { ModelValue } from '../model/updates'

/** All that tells of the record, at one moment. */
export interface Snapshot {
  recordKey: string | undefined
  restoreKey: string | undefined
  /** The `model` of the el-form around the field. */
  formModel: object | undefined
  /** The `id` in that model. */
  formId: string | undefined
  value: ModelValue
}

// Such as `noticeId` or `user_id`.
const ID_FIELD = /[a-z]I[dD]$|_id$/

export type RecordChange = 'none' | 'emptied' | 'another-record'

/** A new record's id is often `null` or `''`, and a route gives as text what an API gives as a number. */
export function parseKey(key: unknown): string | undefined {
  if (key == null || key === '') return undefined
  return typeof key === 'object' ? JSON.stringify(key) : String(key)
}

/** Many back ends give a new record the id 0. */
export function idIn(formModel: object | undefined): string | undefined {
  return parseKey((formModel as { id?: unknown } | undefined)?.id || undefined)
}

/** `published` are the files of the field's own last update, which the app may have changed before echoing it. */
export function changeBetween(before: Snapshot, now: Snapshot, published: UploadedFile[]): RecordChange {
  if (before.recordKey !== now.recordKey) return 'another-record'
  if (now.recordKey !== undefined) return 'none'
  return changeOfData(before, now, published)
}

/** True if a change is no guess. A form that gets its first id or `restore-key` may only be loading. */
export function namesAnotherRecord(before: Snapshot, now: Snapshot): boolean {
  const hasLeft = (name: 'formId' | 'restoreKey'): boolean =>
    before[name] !== undefined && before[name] !== now[name]
  return before.recordKey !== now.recordKey || hasLeft('formId') || hasLeft('restoreKey')
}

/** The guess, which would rather stop an upload than let it end in the wrong record. */
export function changeOfData(before: Snapshot, now: Snapshot, published: UploadedFile[]): RecordChange {
  if (before.formModel === now.formModel) return changeOfValue(before.value, now.value, published)
  if (isReactive(now.formModel)) return isSameModel(before, now, published) ? 'none' : 'another-record'
  // A literal in the template is a new plain object on each render, so only its `id` says anything.
  if (before.formId !== undefined && before.formId !== now.formId) return 'another-record'
  return changeOfValue(before.value, now.value, published)
}

function isSameModel(before: Snapshot, now: Snapshot, published: UploadedFile[]): boolean {
  if (before.formId !== undefined) return before.formId === now.formId
  if (now.formId !== undefined) {
    // A new record that was saved, and has got its id.
    return isDeepEqual({ ...before.formModel, id: undefined }, { ...now.formModel, id: undefined })
  }
  // Two records may share a default value, such as one empty array or one placeholder picture.
  if (hasChangedIdField(before.formModel, now.formModel)) return false
  const { given } = now.value
  const isVerySameValue = typeof given === 'object' && given !== null && given === before.value.given
  return (
    isVerySameValue || isOurUpdate(before.value, now.value) || keepsAFile(before.value, now.value, published)
  )
}

function hasChangedIdField(before: object = {}, now: object = {}): boolean {
  return Object.entries(before).some(([name, id]) => {
    if (!ID_FIELD.test(name) || !id) return false
    return parseKey(id) !== parseKey((now as Record<string, unknown>)[name])
  })
}

function changeOfValue(before: ModelValue, now: ModelValue, published: UploadedFile[]): RecordChange {
  if (now === before || isOurUpdate(before, now) || keepsAFile(before, now, published)) return 'none'
  const isNewValue = now.given !== before.given
  if (isSameList(before.files, now.files)) {
    // Both are empty. A plain array is a template's `value ?? []`, and no news.
    return isNewValue && isReactive(now.given) ? 'emptied' : 'none'
  }
  const wasAddedTo = !isNewValue && !before.files.length
  return wasAddedTo ? 'none' : 'another-record'
}

function isOurUpdate(before: ModelValue, now: ModelValue): boolean {
  return now.update !== undefined && now.update !== before.update
}

function keepsAFile(before: ModelValue, now: ModelValue, published: UploadedFile[]): boolean {
  return haveFileInCommon(before.files, now.files) || haveFileInCommon(published, now.files)
}
