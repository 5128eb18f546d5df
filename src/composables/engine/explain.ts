import { messageOf, UploadError, type UploadErrorCode } from '../../core/error'
import type { TextKey, Wording } from '../../locales/wording'

export type Step = 'check' | 'chunk' | 'merge'

const TEXT_OF_STEP: Record<Step, TextKey> = { check: 'errorCheck', chunk: 'errorChunk', merge: 'errorMerge' }
const TEXT_OF_CODE: Partial<Record<UploadErrorCode, TextKey>> = {
  'too-large': 'errorTooLargeForServer',
  'no-space': 'errorNoSpace',
  unreadable: 'errorUnreadable',
  network: 'errorNetwork',
  unauthorized: 'errorUnauthorized',
  'chunk-too-large': 'errorChunkTooLarge',
  corrupt: 'errorCorrupt',
}

/** A failure in one step of a transport. */
export class StepError extends UploadError {
  constructor(
    readonly step: Step,
    readonly thrown: UploadError,
  ) {
    super(thrown.code, thrown.message, thrown)
  }
}

/** Carries an error that is worded for the person already. */
export class Refusal {
  constructor(readonly error: UploadError) {}
}

/** Turns a failure on the way into a sentence for the person, which quotes what the server said. */
export function explain(thrown: unknown, name: string, { t }: Wording): UploadError {
  if (thrown instanceof Refusal) return thrown.error
  const step = thrown instanceof StepError ? thrown.step : 'check'
  const { code, status, cause } =
    thrown instanceof UploadError ? thrown : new UploadError('server', '', { cause: thrown })
  const message = t(code === 'server' ? TEXT_OF_STEP[step] : (TEXT_OF_CODE[code] ?? 'errorRefusedByServer'), {
    name,
  })
  const detail = code === 'unreadable' ? '' : messageOf(thrown)
  return new UploadError(code, detail ? t('errorWithDetail', { message, detail }) : message, {
    status,
    cause,
  })
}
