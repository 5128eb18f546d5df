import type { UploadedFile } from './types'

/** A stored file's name, or else the last segment of its URL. */
export function nameOf({ name, url }: UploadedFile): string {
  if (name) return name
  return typeof url === 'string' ? nameInUrl(url) : ''
}

export function nameInUrl(url: string): string {
  if (url.startsWith('data:')) return url.replace(/[;,].*/s, '')
  const path = url.replace(/[?#].*/s, '')
  const segment = path.split('/').filter(Boolean).pop() ?? url
  try {
    return decodeURIComponent(segment).normalize()
  } catch {
    return segment
  }
}
