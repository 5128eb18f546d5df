import { messageOf, UploadError, type UploadErrorCode } from '../error'
import { isObject } from './json'

// By cause, which is kept when a transport rewords an error.
const causes = new WeakSet<object>()

/** The error for what the app's own code threw before a request could leave the page. */
export function neverSent(thrown: unknown, code: UploadErrorCode): UploadError {
  const text = messageOf(thrown) || messageOf((thrown as { msg?: unknown } | undefined)?.msg)
  const cause = isObject(thrown) ? thrown : new Error(text)
  const original = thrown instanceof UploadError ? thrown : undefined
  causes.add(cause)
  return new UploadError(original?.code ?? code, text, { status: original?.status, cause })
}

/** True only if the request that failed with this error surely never left the page. */
export function wasNeverSent(error: unknown): boolean {
  return error instanceof UploadError && causes.has(error.cause as object)
}
