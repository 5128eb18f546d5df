import contentDisposition from 'content-disposition'
import { bareType } from '../../core/accept'

// Types that no browser runs. SVG and playlists are left out.
const INERT_TYPE = /^(image|audio|video)\/(?!.*(svg|xml|mpegurl))[\w.+-]+$|^application\/(pdf|zip)$/

// What file systems take, and with room to spare in the 4 kB that nginx allows all headers.
const LONGEST_NAME = { characters: 255, bytes: 600 }

export function downloadType(type: string): string {
  return INERT_TYPE.test(bareType(type)) ? bareType(type) : 'application/octet-stream'
}

export function attachmentNamed(name: string): string {
  // Through a buffer, to mend half surrogate pairs, which cannot be encoded.
  const clean = Buffer.from(name)
    .toString()
    // These can make `exe.txt` look like `txt.exe`.
    .replace(/\p{Bidi_Control}/gu, '')
    .replace(/[\p{Cc}/\\]/gu, '_')
  const text = shortened(clean) || '_'
  // With an ASCII fallback, every other name goes as UTF-8, which all browsers read alike.
  return contentDisposition(text, { fallback: text.replace(/[^ -~]|["%]/gu, '_') })
}

function shortened(name: string): string {
  const extension = /(\.tar)?\.[^.]{1,20}$/iu.exec(name)?.[0] ?? ''
  const stem = [...name.slice(0, name.length - extension.length)].slice(0, LONGEST_NAME.characters)
  for (; ; stem.pop()) {
    const text = stem.join('') + extension
    if (text.length <= LONGEST_NAME.characters && Buffer.byteLength(text) <= LONGEST_NAME.bytes) return text
  }
}
