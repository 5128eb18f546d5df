import { isText, unwrapped, type Body } from './json'
import { looseFields } from './loose-fields'

// An address, a path from the root, or folders and a file name.
const LINK = /^(https?:\/\/|\/)[^\n]+$|^[^\s/]+\/[^\n]*\.\w+$/i
// One word, or anything that ends in a file name. Not a sentence.
const FILE_URL = /^\S+$|\.\w+(\?\S*)?$/
const NO_ID = ['', '0', '-1']

/** The `url` and `id` in a body or its `data`, as the server wrote them. */
export function storedFileIn(data: Body): { url?: string; id?: string } {
  const body = unwrapped(data)
  const outer = looseFields(body)
  const inner = looseFields(outer.data)
  const links = [outer.data, body].filter((value) => isText(value) && LINK.test(value))
  // JSON-RPC's `id` names the call, not the file.
  const id = outer.jsonrpc ? undefined : (inner.id ?? outer.id)
  return {
    url: [inner.url ?? outer.url, ...links].find(isText),
    id: isText(id) || typeof id === 'number' ? String(id) : undefined,
  }
}

/** Failures have these fields too, with an id of 0 or -1, or a sentence that starts with a path. */
export function namesStoredFile(body: Body): boolean {
  const { url = '', id = '' } = storedFileIn(body)
  return FILE_URL.test(url) || !NO_ID.includes(id)
}
