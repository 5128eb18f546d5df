import { hashFile } from './hash-file'
import { digestSubmission, type HashSubmissionOptions, type Submission } from './submission'

/** Identifies a whole form, with the same result as the server's `hashSubmission`. */
export function hashSubmission(submission: Submission, options: HashSubmissionOptions = {}): Promise<string> {
  return digestSubmission(submission, options, hashFile)
}
