import { messageOf, MissingCodeError, UploadError, type UploadErrorCode } from '../core/error'
import { wasNeverSent } from '../core/request/never-sent'
import type { TextKey, Wording } from '../locales/wording'

export type Step = 'check' | 'chunk' | 'merge'

/** A transport that sends the whole file at once has no steps that a user would know. */
type FailedStep = Step | 'whole-file'

const TEXT_OF_STEP: Record<FailedStep, TextKey> = {
  'whole-file': 'errorRefusedByServer',
  check: 'errorCheck',
  chunk: 'errorChunk',
  merge: 'errorMerge',
}
const TEXT_OF_CODE: Partial<Record<UploadErrorCode, TextKey>> = {
  'too-large': 'errorTooLargeForServer',
  'no-space': 'errorNoSpace',
  unreadable: 'errorUnreadable',
  network: 'errorNetwork',
  unauthorized: 'errorUnauthorized',
  'chunk-too-large': 'errorChunkTooLarge',
  corrupt: 'errorCorrupt',
}

/** Thrown with an error whose message is ready for the user, such as a validation error. */
export class Rejection {
  constructor(readonly error: UploadError) {}
}

/** Turns whatever was thrown into an error with a sentence for the user, which quotes what the server said. */
export function errorForUser(
  thrown: unknown,
  name: string,
  step: FailedStep | undefined,
  { t }: Wording,
): UploadError {
  if (thrown instanceof Rejection) return thrown.error
  const error = thrown instanceof UploadError ? thrown : new UploadError('server', '', { cause: thrown })
  const sentence = t(textFor(error, step), { name })
  const detail = error.code === 'unreadable' ? '' : messageOf(thrown)
  const message = detail ? t('errorWithDetail', { message: sentence, detail }) : sentence
  return new UploadError(error.code, message, { status: error.status, cause: error.cause })
}

function textFor(error: UploadError, step: FailedStep | undefined): TextKey {
  if (error instanceof MissingCodeError) return 'errorReload'
  if (error.code === 'server') return TEXT_OF_STEP[step ?? 'check']
  const text = TEXT_OF_CODE[error.code]
  if (text) return text
  return wasNeverSent(error) ? 'errorRefused' : 'errorRefusedByServer'
}
