import contentDisposition from 'content-disposition'
import { bareType } from '../../core/accept'

// Types that no browser runs. SVG and playlists are left out.
const INERT_TYPE = /^(image|audio|video)\/(?!.*(svg|xml|mpegurl))[\w.+-]+$|^application\/(pdf|zip)$/

export function downloadType(type: string): string {
  return INERT_TYPE.test(bareType(type)) ? bareType(type) : 'application/octet-stream'
}

export function attachmentNamed(name: string): string {
  // Through a buffer, to mend half surrogate pairs, which cannot be encoded.
  const text = Buffer.from(name)
    .toString()
    .replace(/[\p{Cc}/\\]/gu, '_')
  // With an ASCII fallback, every other name goes as UTF-8, which all browsers read alike.
  return contentDisposition(text, { fallback: text.replace(/[^ -~]|["%]/gu, '_') })
}
