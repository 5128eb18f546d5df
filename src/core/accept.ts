/**
 * Formats whose type depends on the system, or is missing on some.
 * Each entry has the extensions, then every type that is in use for them.
 */
const FORMATS = [
  'zip application/zip application/x-zip-compressed application/x-zip',
  'rar application/vnd.rar application/x-rar-compressed application/x-rar',
  '7z application/x-7z-compressed',
  'tar application/x-tar',
  'gz tgz application/gzip application/x-gzip',
  'csv text/csv application/csv',
  'txt log text/plain',
  'md text/markdown text/x-markdown',
  'json application/json',
  'xml application/xml text/xml',
  'pdf application/pdf',
  'doc application/msword',
  'xls application/vnd.ms-excel',
  'ppt application/vnd.ms-powerpoint',
  'docx application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  'xlsx application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  'pptx application/vnd.openxmlformats-officedocument.presentationml.presentation',
  'jpg jpeg image/jpeg image/jpg',
  'png image/png',
  'gif image/gif',
  'webp image/webp',
  'avif image/avif',
  'heic heif image/heic image/heif',
  'mp4 m4v video/mp4',
  'mov video/quicktime',
  'mkv video/x-matroska video/matroska',
  'avi video/x-msvideo video/avi',
  'flv video/x-flv',
  'mp3 audio/mpeg audio/mp3',
  'm4a audio/mp4 audio/x-m4a',
  'wav audio/wav audio/x-wav',
  'flac audio/flac audio/x-flac',
]

/** `'zip, *.TAR, image/*'` becomes `['.zip', '.tar', 'image/*']`. No rules means any file. */
export function parseAccept(accept: string | null | undefined): string[] {
  const rules = (accept ?? '')
    .toLowerCase()
    .split(/[\s,;|，]+/)
    .filter(Boolean)
  if (rules.some((rule) => /^\*([./]\*)?$/.test(rule))) return []
  return [...new Set(rules.map((rule) => (rule.includes('/') ? rule : rule.replace(/^\*?\.?/, '.'))))]
}

/** True if the name or the reported type fits a rule. If not, the table in `media-types` may know better. */
export function matchesAsGiven(file: { name: string; type?: string }, rules: string[]): boolean {
  const fits = (rule: string): boolean =>
    rule.startsWith('.') ? file.name.toLowerCase().endsWith(rule) : covers(rule, bareType(file.type))
  return !rules.length || rules.some(fits)
}

export function covers(rule: string, type: string): boolean {
  return rule.endsWith('/*') ? type.startsWith(rule.slice(0, -1)) : type === rule
}

export function isAccepted(file: { name: string; type?: string }, rules: string[]): boolean {
  if (!rules.length) return true
  const name = file.name.toLowerCase()
  const types = [bareType(file.type), ...typesOfName(name)]
  return rules.some((rule) => {
    if (rule.startsWith('.')) return name.endsWith(rule)
    return types.some((type) => (rule.endsWith('/*') ? type.startsWith(rule.slice(0, -1)) : type === rule))
  })
}

/** The extension that people know a type by, such as `.pdf`; other rules stay as they are. */
export function familiarName(rule: string): string {
  const format = formatWith(rule)
  return format ? `.${format[0]}` : rule
}

/** `'Text/Plain; charset=utf-8'` becomes `'text/plain'`. */
export function bareType(type = ''): string {
  return type.replace(/;.*/s, '').trim().toLowerCase()
}

function typesOfName(name: string): string[] {
  const extension = /\.(\w+)$/.exec(name)?.[1]
  return (extension && formatWith(extension)?.filter((word) => word.includes('/'))) || []
}

function formatWith(word: string): string[] | undefined {
  return FORMATS.find((format) => ` ${format} `.includes(` ${word} `))?.split(' ')
}
