import { shallowRef } from 'vue'
import { loaded } from '../core/error'
import type { TextKey, Wording } from '../locales/wording'

// A subtype this short is the extension, as in application/pdf.
const PLAIN_TYPE = /\/(?!mpeg)(\w{2,4})$/
const KINDS: Record<string, TextKey> = {
  'image/*': 'typeImage',
  'video/*': 'typeVideo',
  'audio/*': 'typeAudio',
  'text/*': 'typeText',
}

/** The table of media types, once it has loaded. */
export const typeTable = shallowRef<typeof import('../core/media-types')>()

let loading: Promise<void> | undefined

/** It is fetched only once, also after a failure: many apps reload the page when an import fails. */
export function loadTypeTable(): Promise<void> {
  loading ??= loaded(import('../core/media-types')).then((table) => {
    typeTable.value = table
  })
  return loading
}

/** Such as ".zip or .tar". A type that only the table can name is left out until that has loaded. */
export function describeTypes(accept: string[], wording: Wording): string {
  const names = accept.flatMap((rule) => familiarName(rule, wording) ?? [])
  return wording.list([...new Set(names)], 'disjunction')
}

function familiarName(rule: string, { t }: Wording): string | undefined {
  const kind = KINDS[rule]
  if (kind) return t(kind)
  if (!rule.includes('/') || rule.endsWith('/*')) return rule
  const subtype = PLAIN_TYPE.exec(rule)?.[1]
  if (subtype) return `.${subtype.replace('jpeg', 'jpg')}`
  if (!typeTable.value) return undefined
  return typeTable.value.extensionOf(rule) ?? rule
}
