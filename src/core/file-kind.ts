import { bareType } from './accept'

export type FileKind = 'picture' | 'video' | 'audio' | 'pdf' | 'sheet' | 'document' | 'archive' | 'other'

/** For each kind, what its extensions and its media types look like. */
const KINDS: [FileKind, RegExp, RegExp][] = [
  ['picture', /^(jpe?g|jfif|a?png|gif|webp|avif|hei[cf]|svg|bmp|ico|tiff?)$/, /^image\/(?!.*(dwg|dxf))/],
  ['video', /^(mp4|m4v|mov|webm|mkv|avi|wmv|flv|mpe?g|ogv|3gp)$/, /^video\//],
  ['audio', /^(mp3|m4a|wav|flac|aac|og[ga]|opus|wma|amr)$/, /^audio\//],
  ['pdf', /^pdf$/, /\/pdf$/],
  ['sheet', /^(xls[xmb]?|csv|ods|et|numbers)$/, /excel|spreadsheet|csv/],
  ['document', /^(docx?|pptx?|od[tp]|rtf|txt|md|wps|pages)$/, /word|powerpoint|document|^text\/plain/],
  ['archive', /^(zip|rar|7z|tar|t?gz|bz2|xz)$/, /zip$|compressed|[-.][rt]ar$/],
]
// Image services add a style to the extension, as in `a.jpg!thumb` and `a.jpg@100w`.
const EXTENSION = /\.([a-z\d]+)([!@][^.]*)?$/
// Unlike the end of "Front v1.2" or "Mr.Smith".
const REAL_EXTENSION = /^[a-z][a-z\d]{1,3}$/
// A server's script can send any file.
const SCRIPT_EXTENSION = /^(do|php|jsp|aspx?|ashx|cgi)$/

/** What a file is, by its extension or its type. `undefined` if neither tells. */
export function kindOf({ name, type }: { name: string; type?: string }): FileKind | undefined {
  const extension = EXTENSION.exec(name.toLowerCase())?.[1] ?? ''
  const mediaType = bareType(type)
  // The type comes first, since only it tells a recorded sound in a .webm file from a video.
  const known =
    KINDS.find(([, , types]) => types.test(mediaType)) ??
    KINDS.find(([, extensions]) => extensions.test(extension))
  if (known) return known[0]

  const hasType = mediaType.includes('/') && !mediaType.endsWith('/octet-stream')
  const hasExtension = REAL_EXTENSION.test(extension) && !SCRIPT_EXTENSION.test(extension)
  return hasType || hasExtension ? 'other' : undefined
}
