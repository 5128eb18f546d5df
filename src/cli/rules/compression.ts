import { gzipSync } from 'node:zlib'
import type { ByteRange } from '../../core/ranges'
import type { Client, Upload } from '../client'
import { assertResponse } from '../errors'
import { GroupClient, withBytes } from '../group-client'
import {
  assertGzipRoute,
  assertOffersGzip,
  compressedRequest,
  CUT_SHORT,
  TOO_LONG,
  TOO_SHORT,
  WRONG_CRC,
  type Compress,
  type Flaw,
} from '../gzip'
import type { HttpResponse } from '../http'
import { hasErrorCode, parseRanges } from '../responses'
import {
  createTextSample,
  FIRST_CHUNK,
  LAST_CHUNK,
  SECOND_CHUNK,
  SMALL_SIZE,
  withOneByteChanged,
} from '../sample'
import { assertHasChunk, assertRangesWithin } from './assertions'
import type { Rule } from './rule'

/** Throws `UnsupportedError` if the server does not offer gzip. */
async function openForGzip(client: Client): Promise<Upload> {
  const upload = await client.open(createTextSample())
  assertOffersGzip(upload.response)
  return upload
}

async function connectForGzip(client: Client): Promise<GroupClient> {
  const group = await GroupClient.connect(client)
  assertOffersGzip(group.offer)
  return group
}

async function trySendCompressed(
  client: Client,
  upload: Upload,
  [start, end]: ByteRange,
  compress: Compress,
): Promise<HttpResponse> {
  const bytes = upload.sample.bytes.subarray(start, end)
  const request = compressedRequest(client.chunkUrl(upload, start), bytes, compress)
  const response = await client.trySend(upload, [start, end], request)
  assertGzipRoute(response)
  return response
}

async function sendCompressed(client: Client, upload: Upload, chunk: ByteRange): Promise<void> {
  const response = await trySendCompressed(client, upload, chunk, gzipSync)
  // Throws unless the response is valid.
  parseRanges(response)
}

function assertRefused(response: HttpResponse, { reason }: Flaw): void {
  const expected = `400 {"code":"bad-request"}, since the body ${reason}`
  assertResponse(hasErrorCode(response, 'bad-request'), response, expected)
}

/** The server must refuse each body, keep nothing of it, and then take the right bytes. */
async function checkFlawedChunks(client: Client, flaws: Flaw[]): Promise<void> {
  const upload = await openForGzip(client)
  // With this chunk in place, the merge shows whether a long body was written past its end.
  await client.send(upload, SECOND_CHUNK)

  for (const flaw of flaws) {
    // With a wrong byte, the merge shows whether the server kept a refused body.
    const compress: Compress = (bytes) => flaw.compress(withOneByteChanged(bytes))
    const response = await trySendCompressed(client, upload, FIRST_CHUNK, compress)
    assertRefused(response, flaw)
    const reopened = await client.open(upload.sample)
    assertHasChunk(SECOND_CHUNK, reopened)
    assertRangesWithin(SECOND_CHUNK, reopened, `the other chunk's body ${flaw.reason}`)
  }

  await sendCompressed(client, upload, FIRST_CHUNK)
  await client.send(upload, LAST_CHUNK)
  await client.merge(upload)
}

export const compression: Rule[] = [
  {
    title: "Stores compressed chunks as the file's own bytes, beside plain ones",
    async check(client) {
      const upload = await openForGzip(client)
      await sendCompressed(client, upload, SECOND_CHUNK)
      const reopened = await client.open(upload.sample)
      assertHasChunk(SECOND_CHUNK, reopened)
      assertRangesWithin(SECOND_CHUNK, reopened)
      await client.send(reopened, FIRST_CHUNK)
      await sendCompressed(client, reopened, LAST_CHUNK)
      await client.merge(reopened)
    },
  },
  {
    title: 'Refuses a compressed chunk that is longer or shorter than its "size"',
    check: (client) => checkFlawedChunks(client, [TOO_LONG, TOO_SHORT]),
  },
  {
    title: 'Refuses a compressed chunk that is damaged',
    check: (client) => checkFlawedChunks(client, [WRONG_CRC, CUT_SHORT]),
  },
  {
    title: 'Stores a compressed group',
    async check(client) {
      const group = await connectForGzip(client)
      const samples = [createTextSample(SMALL_SIZE), createTextSample(SMALL_SIZE + 1)]
      const sent = await group.send(samples.map(withBytes), gzipSync)
      for (const [index, entry] of sent.entries()) await group.verifyFile(entry, samples[index]!)
    },
  },
  {
    title: 'Refuses a compressed group that is damaged, or not of its "size"',
    async check(client) {
      const group = await connectForGzip(client)
      const samples = [createTextSample(SMALL_SIZE), createTextSample(SMALL_SIZE)]
      const members = samples.map(withBytes)

      for (const flaw of [TOO_LONG, TOO_SHORT, WRONG_CRC, CUT_SHORT]) {
        const refusal = await group.trySend(members, flaw.compress)
        // Asking comes first, since it finds the files for the clean-up.
        const asked = await group.ask(samples)
        assertRefused(refusal, flaw)
        for (const { file, response } of asked) {
          assertResponse(!file, response, `no "file", since the group's body ${flaw.reason}`)
        }
      }

      const sent = await group.send(members, gzipSync)
      for (const [index, entry] of sent.entries()) await group.verifyFile(entry, samples[index]!)
    },
  },
]
