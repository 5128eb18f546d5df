// tus-php appends every upload to the file of its name, and makes no file for an empty one. Its download route tells.
import { UploadError } from '../../core/error'
import { isTransient } from '../../core/retry'
import type { TransportContext } from '../../core/transport'

const ITS_KEY = /\/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/
const ITS_404 = '404 upload not found.'

/** Whether the name of a new upload is `free` or `taken`, or nothing if this is no tus-php. */
export async function nameOnTusPhp(
  url: string,
  { request }: TransportContext,
): Promise<'free' | 'taken' | undefined> {
  if (!ITS_KEY.test(url)) return undefined
  const answer = await request({
    method: 'GET',
    url: `${url}/get`,
    headers: { Range: 'bytes=0-0' },
    withData: false,
    validateStatus: (status) => status !== 408 && status < 500,
  }).catch((error: UploadError) => {
    // Across origins, a route that another server lacks looks like a network fault.
    if (
      isTransient(error) &&
      (error.status || new URL(url).origin === (globalThis.location ?? new URL(url)).origin)
    )
      throw error
  })
  if (answer?.data === ITS_404) return 'free'
  return answer?.status === 206 || (answer?.status === 200 && answer.headers['content-length'] === '1')
    ? 'taken'
    : undefined
}

export function emptyFileError(): UploadError {
  return new UploadError('refused', 'tus-php stores no empty file')
}
