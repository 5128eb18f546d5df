import { createHash } from 'node:crypto'
import { digestSubmission, type HashSubmissionOptions, type Submission } from '../hashing/submission'

/** Identifies a whole form, with the same result as the browser's `hashSubmission`. */
export function hashSubmission(submission: Submission, options: HashSubmissionOptions = {}): Promise<string> {
  return digestSubmission(submission, options, async (blob, { algorithm }) => {
    const hash = createHash(algorithm)
    for await (const piece of blob.stream() as unknown as AsyncIterable<Uint8Array>) hash.update(piece)
    return hash.digest('hex')
  })
}
