import contentDisposition from 'content-disposition'
import { bareType } from '../../core/accept'

// Types that no browser runs. SVG and playlists are left out.
const INERT_TYPE = /^(image|audio|video)\/(?!.*(svg|xml|mpegurl))[\w.+-]+$|^application\/(pdf|zip)$/

// The limit of file systems.
const MAX_NAME_LENGTH = 255
// Leaves room in the 4 kB that nginx allows for all headers.
const MAX_NAME_BYTES = 600

/** The `Content-Type` of a download. */
export function downloadType(type: string): string {
  const bare = bareType(type)
  return INERT_TYPE.test(bare) ? bare : 'application/octet-stream'
}

/** The `Content-Disposition` of a download. */
export function attachmentNamed(name: string): string {
  const safeName = truncate(sanitize(name)) || '_'
  // With an ASCII fallback, every other name is sent as UTF-8, which all browsers read alike.
  const fallback = safeName.replace(/[^ -~]|["%]/gu, '_')
  return contentDisposition(safeName, { fallback })
}

function sanitize(name: string): string {
  // The buffer replaces lone surrogates, which cannot be encoded.
  const wellFormed = Buffer.from(name).toString()
  // Bidi controls can make `exe.txt` look like `txt.exe`.
  const withoutBidi = wellFormed.replace(/\p{Bidi_Control}/gu, '')
  return withoutBidi.replace(/[\p{Cc}/\\]/gu, '_')
}

/** Shortens a name to the limits, and keeps its extension. */
function truncate(name: string): string {
  const extension = /(\.tar)?\.[^.]{1,20}$/iu.exec(name)?.[0] ?? ''
  const stem = name.slice(0, name.length - extension.length)
  const characters = [...stem].slice(0, MAX_NAME_LENGTH)
  while (isTooLong(characters.join('') + extension)) characters.pop()
  return characters.join('') + extension
}

function isTooLong(name: string): boolean {
  return name.length > MAX_NAME_LENGTH || Buffer.byteLength(name) > MAX_NAME_BYTES
}
