import { kindOf, type FileKind } from '../../core/file-kind'
import { nameInUrl } from '../../core/file-name'
import type { UploadTask } from '../../core/types'

/** What a row's file is. A stored file's name may be a mere title, and then its URL may tell. */
export function kindOfTask({ name, file, result }: UploadTask): FileKind | undefined {
  const kind = kindOf({ name, type: file?.type ?? result?.type })
  if (file || typeof result?.url !== 'string') return kind
  if (kind && kind !== 'other') return kind
  const kindInUrl = kindOf({ name: nameInUrl(result.url) })
  // A strange extension in the URL may be a route's, as in `download.htm`.
  if (kindInUrl === 'other' && !name.includes('.')) return kind
  return kindInUrl ?? kind
}
