import { gaps, type ByteRange } from '../../core/ranges'
import type { Client, Upload } from '../client'
import { assertResponse } from '../errors'
import { hasErrorCode, type MergedFile } from '../responses'
import { FIRST_CHUNK, LAST_CHUNK, SECOND_CHUNK, SMALL_SIZE, withOneByteChanged, type Sample } from '../sample'

export const EXPECTED_CORRUPT = '422 {"code":"corrupt"}, since one byte was changed on the way'

export function assertSameFile(first: MergedFile, second: MergedFile): void {
  const expected = `the file "${first.id}" again, since the key is the same`
  assertResponse(second.id === first.id, second.response, expected)
}

export function assertHasChunk(sent: ByteRange, { ranges, response }: Upload): void {
  const expected = `"ranges":${JSON.stringify([sent])}, the chunk that was sent for this file`
  assertResponse(gaps(ranges, sent).length === 0, response, expected)
}

export function assertRangesWithin(
  sent: ByteRange,
  { ranges, response }: Upload,
  reason = 'no other bytes were sent',
): void {
  const hasOtherBytes = ranges.some((range) => gaps([sent], range).length > 0)
  assertResponse(!hasOtherBytes, response, `"ranges" within ${JSON.stringify([sent])}, since ${reason}`)
}

/** Uploads the sample with a wrong byte, which the server must notice at the last chunk or at the merge. */
export async function checkCorruptUpload(client: Client, sample: Sample): Promise<void> {
  const upload = await client.open(sample)
  const isSmall = sample.bytes.length <= SMALL_SIZE
  if (!isSmall) await client.send(upload, SECOND_CHUNK, LAST_CHUNK)

  const [start, end] = isSmall ? [0, SMALL_SIZE] : FIRST_CHUNK
  const body = withOneByteChanged(sample.bytes).subarray(start, end)
  let response = await client.trySend(upload, [start, end], { body })
  if (response.ok && !upload.file) response = await client.tryMerge(upload)
  assertResponse(hasErrorCode(response, 'corrupt'), response, EXPECTED_CORRUPT)
  await client.abandon(upload)
}
