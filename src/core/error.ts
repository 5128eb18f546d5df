export const ERROR_CODES = [
  'type',
  'too-large',
  'too-small',
  'limit',
  'refused',
  'no-space',
  'unreadable',
  'network',
  'unauthorized',
  'chunk-too-large',
  'server',
  'corrupt',
] as const

/** The kind of an `UploadError`. */
export type UploadErrorCode = (typeof ERROR_CODES)[number]

/**
 * Why a file was refused or failed. On a task, `message` is a sentence in the user's language.
 * When a transport throws one, its message is quoted in that sentence.
 */
export class UploadError extends Error {
  override readonly name = 'UploadError'
  /** The kind of failure. */
  readonly code: UploadErrorCode
  /** The HTTP status, if a server responded. */
  readonly status: number | undefined

  constructor(code: UploadErrorCode, message = '', options: { status?: number; cause?: unknown } = {}) {
    super(message)
    // As the constructor's option would, which older browsers ignore.
    Object.defineProperty(this, 'cause', { value: options.cause, writable: true, configurable: true })
    this.code = code
    this.status = options.status
  }
}

/** A request that was given up because nothing moved. The server may be at work on it still. */
export class StallError extends UploadError {}

/** Code that the page needs could not be fetched, as after a deploy. Only a reload helps, so it is not retried. */
export class MissingCodeError extends UploadError {}

/** The text of whatever was thrown, or nothing. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown === 'string') return thrown
  const message = (thrown as { message?: unknown } | undefined)?.message
  return typeof message === 'string' ? message : ''
}

/** For an `import()`, which fails when the network does, or when a deploy has removed the file. */
export function loaded<Module>(loading: Promise<Module>): Promise<Module> {
  return loading.catch((cause: unknown) => {
    throw new MissingCodeError('network', '', { cause })
  })
}
