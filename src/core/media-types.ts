// The table weighs 10 kB, so in the browser this module is fetched only by fields that need it.
import mime from 'mime'
import { covers, matchesAsGiven } from './accept'

/** Extensions that the table lacks, or files under another type than users expect. */
const MORE_EXTENSIONS: Record<string, string[]> = {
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

/** The extension that users know a type by, such as `.docx`. */
export function extensionOf(type: string): string | undefined {
  // The table lists `mpga` first.
  if (type === 'audio/mpeg') return '.mp3'
  const known = [...(mime.getAllExtensions(type) ?? [])]
  const extension = known.find(({ length }) => length === 3) ?? known[0]
  return extension && `.${extension}`
}

function isTypeOf(extension: string, rule: string): boolean {
  const type = withoutX(rule)
  const typeOfExtension = mime.getType(extension) ?? ''
  if (covers(type, withoutX(typeOfExtension))) return true
  if (mime.getAllExtensions(rule)?.has(extension)) return true
  if (MORE_EXTENSIONS[type]?.includes(extension)) return true
  // Unregistered spellings, such as image/jpg, have an extension for their subtype.
  const subtype = type.split('/')[1] ?? ''
  return mime.getType(subtype) === typeOfExtension
}

function withoutX(type: string): string {
  return type.replace('/x-', '/')
}
