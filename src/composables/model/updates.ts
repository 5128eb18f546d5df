import { isReactive, nextTick, shallowRef } from 'vue'
import type { UploadedFile } from '../../core/types'
import { isEchoOf, isSameList } from './same-file'

/** The value of `v-model` at one moment. */
export interface ModelValue {
  /** As the app gave it. */
  given: unknown
  files: UploadedFile[]
  /** The update that brought these files, if one of our fields made it. */
  update?: Update
}

/** A value that a field has emitted. It is "echoed" when the app hands it back as `v-model`. */
export interface Update {
  before: ModelValue['given']
  filesBefore: UploadedFile[]
  files: UploadedFile[]
}

/** Those of all fields on the page, because two fields may be bound to one value. */
const allUpdates = new Set<Update>()

/** The updates of one field that the app has not echoed yet, oldest first. */
export class PendingUpdates {
  private readonly updates = shallowRef<Update[]>([])

  get list(): Update[] {
    return this.updates.value
  }

  add(update: Update): void {
    this.updates.value = [...this.list, update]
    allUpdates.add(update)
  }

  /** The latest update that `files` are the echo of. `isUnchanged`: they may be the last value, rendered again. */
  findEcho(files: UploadedFile[], isUnchanged: boolean): Update | undefined {
    const matches = isUnchanged ? isSameList : isEchoOf
    return [...this.list].reverse().find((update) => matches(update.files, files))
  }

  /** Ends this update, and those before it. */
  endUpTo(update: Update): void {
    this.endFirst(this.list.indexOf(update) + 1)
  }

  endAll(): void {
    if (this.list.length) this.endFirst(this.list.length)
  }

  private endFirst(count: number): void {
    const ended = this.list.slice(0, count)
    this.updates.value = this.list.slice(count)
    // Another field gets the same echo later in this render.
    void nextTick(() => ended.forEach((update) => allUpdates.delete(update)))
  }
}

/** The update by which another field has turned the value `before` into `files`. */
export function findSharedUpdate(before: ModelValue, files: UploadedFile[]): Update | undefined {
  return [...allUpdates].find((update) => {
    // A template may give each field its own plain copy of the value.
    const isShared = isReactive(before.given)
      ? update.before === before.given
      : isSameList(update.filesBefore, before.files)
    return isShared && isEchoOf(update.files, files)
  })
}
