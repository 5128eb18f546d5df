import type { UploadErrorCode } from '../../core/error'

type Code = UploadErrorCode | 'bad-request' | 'not-found' | 'incomplete' | 'conflict'

/** A failure whose message is fit for the client. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: Code,
    message: string,
  ) {
    super(message)
  }
}

export const badRequest = (message: string): HttpError => new HttpError(400, 'bad-request', message)

export const notFound = (what: string): HttpError => new HttpError(404, 'not-found', `No such ${what}`)

export const noSpace = (): HttpError => new HttpError(507, 'no-space', 'Not enough free space')

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '')
}

/** Anything unforeseen is logged, and reaches the client without its paths and stack. */
export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error
  if (hasCode(error, 'ENOSPC', 'EDQUOT', 'EFBIG')) return noSpace()
  logFailure(error)
  return new HttpError(500, 'server', 'Internal server error')
}

export function logFailure(error: unknown): void {
  console.error('[chunked-upload]', error)
}
