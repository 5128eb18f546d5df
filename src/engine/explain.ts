import { messageOf, UploadError, type UploadErrorCode } from '../core/error'
import { wasNeverSent } from '../core/request/never-sent'
import type { TextKey, Wording } from '../locales/wording'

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

/** Carries an error that is worded for the person already. */
export class Refusal {
  constructor(readonly error: UploadError) {}
}

/** Turns a failure on the way into a sentence for the person, which quotes what the server said. */
export function explain(thrown: unknown, name: string, step: Step | undefined, { t }: Wording): UploadError {
  if (thrown instanceof Refusal) return thrown.error
  const { code, status, cause } =
    thrown instanceof UploadError ? thrown : new UploadError('server', '', { cause: thrown })
  const refusal = wasNeverSent(thrown) ? 'errorRefused' : 'errorRefusedByServer'
  const message = t(code === 'server' ? TEXT_OF_STEP[step ?? 'check'] : (TEXT_OF_CODE[code] ?? refusal), {
    name,
  })
  const detail = code === 'unreadable' ? '' : messageOf(thrown)
  return new UploadError(code, detail ? t('errorWithDetail', { message, detail }) : message, {
    status,
    cause,
  })
}
