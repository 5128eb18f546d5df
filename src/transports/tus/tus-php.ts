// tus-php appends every upload to the file of its name, and makes no file for an empty one. Its download route tells.
import { UploadError } from '../../core/error'
import { isTransient } from '../../core/retry'
import type { TransportContext } from '../../core/transport'

const UPLOAD_KEY = /\/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/
const NOT_FOUND_BODY = '404 upload not found.'

/** Whether the name of a new upload is `free` or `taken`, or nothing if this is no tus-php. */
export async function nameOnTusPhp(
  url: string,
  { request }: TransportContext,
): Promise<'free' | 'taken' | undefined> {
  if (!UPLOAD_KEY.test(url)) return undefined
  const response = await request({
    method: 'GET',
    url: `${url}/get`,
    headers: { Range: 'bytes=0-0' },
    withData: false,
    validateStatus: (status) => status !== 408 && status < 500,
  }).catch((error: UploadError) => {
    // Across origins, a route that another server lacks looks like a network error.
    const mayBeMissingRoute = !error.status && isCrossOrigin(url)
    if (isTransient(error) && !mayBeMissingRoute) throw error
  })
  if (!response) return undefined
  if (response.data === NOT_FOUND_BODY) return 'free'
  const hasFirstByte =
    response.status === 206 || (response.status === 200 && response.headers['content-length'] === '1')
  return hasFirstByte ? 'taken' : undefined
}

function isCrossOrigin(url: string): boolean {
  const page = globalThis.location
  return Boolean(page) && new URL(url).origin !== page.origin
}

export function emptyFileError(): UploadError {
  return new UploadError('refused', 'tus-php stores no empty file')
}
