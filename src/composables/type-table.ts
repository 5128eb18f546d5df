import { shallowRef } from 'vue'
import { ignore } from '../core/abort'
import { loaded } from '../core/error'
import { once } from '../core/once'
import type { TextKey, Wording } from '../locales/wording'

// A subtype this short is the extension, as in application/pdf.
const PLAIN_TYPE = /\/(?!mpeg)(\w{2,4})$/
const KINDS: Record<string, TextKey> = {
  'image/*': 'typeImage',
  'video/*': 'typeVideo',
  'audio/*': 'typeAudio',
  'text/*': 'typeText',
}

/** The table of media types, once it has been needed. */
export const typeTable = shallowRef<typeof import('../core/media-types')>()

export const loadTypeTable = /* @__PURE__ */ once(async () => {
  typeTable.value = await loaded(import('../core/media-types'))
})

/** Such as ".zip or .tar". A type that only the table can name is left out until that has loaded. */
export function describeTypes(accept: string[], wording: Wording): string {
  const names = accept.flatMap((rule) => (KINDS[rule] ? wording.t(KINDS[rule]) : familiarName(rule)))
  return wording.list([...new Set(names)], 'disjunction')
}

function familiarName(rule: string): string | [] {
  if (!rule.includes('/') || rule.endsWith('/*')) return rule
  const subtype = PLAIN_TYPE.exec(rule)?.[1]
  if (subtype) return `.${subtype.replace('jpeg', 'jpg')}`
  if (typeTable.value) return typeTable.value.extensionOf(rule) ?? rule
  // Not on a server, whose next render would differ from the browser's first.
  if (globalThis.document) loadTypeTable().catch(ignore)
  return []
}
