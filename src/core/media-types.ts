// The table weighs 10 kB, so in the browser this module is loaded on demand.
import mime from 'mime'
import { covers, matchesAsGiven } from './accept'

/** Extensions that the table lacks, or files under another type than people expect. */
const ALSO: Record<string, string[]> = {
  'video/*': ['rm', 'rmvb', 'mxf'],
  'image/*': ['cr2', 'cr3', 'nef', 'arw', 'orf', 'raf', 'rw2'],
  'audio/*': ['ape'],
  'application/gzip': ['tgz'],
  'video/mp4': ['m4v'],
  'image/heic': ['heif'],
  'image/heif': ['heic'],
}

/** Goes by the name too, since the type that a system reports may be missing, or one of several. */
export function isAccepted(file: { name: string; type?: string }, rules: string[]): boolean {
  if (matchesAsGiven(file, rules)) return true
  const extension = /\.(\w+)$/.exec(file.name.toLowerCase())?.[1]
  return extension !== undefined && rules.some((rule) => isTypeOf(extension, rule))
}

/** The extension that people know a type by, such as `.docx`. */
export function extensionOf(type: string): string | undefined {
  const known = [...(mime.getAllExtensions(type) ?? [])]
  const extension = known.find(({ length }) => length === 3) ?? known[0]
  return extension && `.${type === 'audio/mpeg' ? 'mp3' : extension}`
}

function isTypeOf(extension: string, rule: string): boolean {
  const type = withoutX(rule)
  return Boolean(
    covers(type, withoutX(mime.getType(extension) ?? '')) ||
    mime.getAllExtensions(rule)?.has(extension) ||
    ALSO[type]?.includes(extension) ||
    // Unregistered spellings, such as image/jpg.
    mime.getType(type.split('/')[1] ?? '') === (mime.getType(extension) ?? ''),
  )
}

function withoutX(type: string): string {
  return type.replace('/x-', '/')
}
