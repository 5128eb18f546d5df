import { nextTick, watch } from 'vue'
import { nextTask } from '../core/next-task'
import type { Transport } from '../core/transport'
import type { UploadData } from '../core/types'

export const TRANSPORT = Symbol()
export const DATA_FUNCTION = Symbol()
const CREDENTIAL = /token|jwt|authorization|csrf|xsrf/i

/** The props that say where files go, as the app gives them now. */
export type Given = () => { transport: Transport; data: UploadData | undefined }

/** A copy of them, flat so that two can be compared and merged. The named keys are the fields of `data`. */
export interface Target {
  [TRANSPORT]: Transport
  [DATA_FUNCTION]?: Extract<UploadData, (file: File) => unknown>
  [field: string]: unknown
}

export function targetOf(given: Given): Target {
  const { transport, data } = given()
  const fields = typeof data === 'function' ? { [DATA_FUNCTION]: data } : (copyOf({ ...data }) as object)
  return { ...fields, [TRANSPORT]: transport }
}

export function isCredential(field: string): boolean {
  return CREDENTIAL.test(field)
}

export function withoutCredentials(fields: Partial<Target>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !isCredential(name)))
}

export function changesBetween(before: Partial<Target>, after: Partial<Target>): Partial<Target> {
  const looks = (target: Partial<Target>, key: string): unknown =>
    typeof key === 'string' ? JSON.stringify(target[key]) : ((target[key] as Transport)?.id ?? target[key])
  const keys = Reflect.ownKeys({ ...before, ...after }) as string[]
  return Object.fromEntries(
    keys.filter((key) => looks(before, key) !== looks(after, key)).map((key) => [key, after[key]]),
  )
}

/**
 * What a callback of the app changes. The person may move to another folder while it waits, so a change that comes
 * neither with its start nor with its end counts only if it is made in place, and not by a click or a key.
 */
export async function changesBy(callback: () => Promise<unknown>, given: Given): Promise<Partial<Target>> {
  let base = targetOf(given)
  let isOver = false
  let stopWatching: (() => void) | undefined
  nextTask(() => {
    if (isOver) return
    stopWatching = watch(
      () => [targetOf(given), given().data] as const,
      ([now, data], [before, dataBefore]) => {
        const changes = changesBetween(before, now)
        const isByPerson = typeof UIEvent !== 'undefined' && globalThis.event instanceof UIEvent
        if (isByPerson || data !== dataBefore || TRANSPORT in changes)
          nextTask(() => isOver || (base = { ...base, ...changes }))
      },
    )
  })
  await callback()
  // Props arrive with the next render.
  await nextTick()
  isOver = true
  stopWatching?.()
  return changesBetween(base, targetOf(given))
}

/** The latest change of each key, and when it came. */
export class Ledger {
  count = 0
  private readonly latest = new Map<string, { value: unknown; count: number }>()

  add(changes: Partial<Target>): void {
    for (const key of Reflect.ownKeys(changes) as string[])
      this.latest.set(key, { value: changes[key], count: ++this.count })
  }

  since(count: number): Partial<Target> {
    return Object.fromEntries(
      [...this.latest].filter(([, entry]) => entry.count > count).map(([key, { value }]) => [key, value]),
    )
  }
}

function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf)
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copyOf(item)]))
}
