import { createHash } from 'node:crypto'
import type { HashAlgorithm } from '../core/types'
import { digestSubmission, type HashSubmissionOptions, type Submission } from '../hashing/submission'

/** Identifies a whole form, with the same result as the browser's `hashSubmission`. */
export function hashSubmission(submission: Submission, options: HashSubmissionOptions = {}): Promise<string> {
  return digestSubmission(submission, options, (blob, { algorithm }) => hashBlob(blob, algorithm))
}

async function hashBlob(blob: Blob, algorithm: HashAlgorithm): Promise<string> {
  const hash = createHash(algorithm)
  // Node's streams are iterable, which the DOM types do not say.
  const chunks = blob.stream() as unknown as AsyncIterable<Uint8Array>
  for await (const chunk of chunks) hash.update(chunk)
  return hash.digest('hex')
}
