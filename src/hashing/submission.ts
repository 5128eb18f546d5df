import { isBlob } from '../core/blobs'
import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm, parseDigest } from './algorithm'

type OneOrMany<T> = T | null | undefined | ReadonlyArray<T | null | undefined>

/** A whole form. An array counts as its items in any order; `null` and `undefined` count as absent. */
export interface Submission {
  /** Values by field name. */
  fields?: Record<string, OneOrMany<string | number | boolean>>
  /** By field name: blobs, or anything with the `hash` of its content, such as an `UploadedFile`. */
  files?: Record<string, OneOrMany<Blob | { hash?: string }>>
}

/** Options of `hashSubmission`. */
export interface HashSubmissionOptions {
  /** `'md5'` unless given. The files' hashes must be of the same one. */
  algorithm?: HashAlgorithm
}

type Digest = (blob: Blob, options: { algorithm: HashAlgorithm }) => Promise<string>

/** The one recipe behind the browser's and the server's `hashSubmission`. Apps store its results. */
export async function digestSubmission(
  { fields, files }: Submission,
  options: HashSubmissionOptions,
  digest: Digest,
): Promise<string> {
  const algorithm = parseAlgorithm(options.algorithm, 'algorithm')
  const hashText = (text: string): Promise<string> => digest(new Blob([text]), { algorithm })

  const lines: string[] = []
  for (const [name, value] of itemsOf(fields, 'fields')) {
    if (!['string', 'number', 'boolean'].includes(typeof value)) {
      throw new TypeError(`The field "${name}" must be a string, number or boolean, or an array of them`)
    }
    const text = String(value).replace(/\r\n?/g, '\n')
    lines.push(`field ${await hashText(name)} ${await hashText(text)}\n`)
  }
  for (const [name, file] of itemsOf(files, 'files')) {
    const hash = isBlob(file) ? await digest(file, { algorithm }) : parseDigest(file.hash, algorithm)
    if (!hash) {
      throw new TypeError(`The file in "${name}" must be a Blob, or have a hash made with ${algorithm}`)
    }
    lines.push(`file ${await hashText(name)} ${hash}\n`)
  }
  return hashText(lines.sort().join(''))
}

function itemsOf<T>(values: Record<string, OneOrMany<T>> | undefined, what: string): [string, T][] {
  // A FormData or a Map has no own entries, so every such form would get the same hash.
  if (values && (typeof values !== 'object' || Symbol.iterator in values)) {
    throw new TypeError(`"${what}" must be a plain object of values by name`)
  }
  const items: [string, T][] = []
  for (const [name, oneOrMany] of Object.entries(values ?? {})) {
    for (const item of [oneOrMany].flat() as T[]) {
      if (item != null) items.push([name, item])
    }
  }
  return items
}
