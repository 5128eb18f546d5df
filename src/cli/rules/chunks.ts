import { randomInt } from 'node:crypto'
import type { ByteRange } from '../../core/ranges'
import { MiB } from '../../core/size'
import type { Upload } from '../client'
import { assertResponse } from '../errors'
import { isGone, parseRanges } from '../responses'
import { CHUNK_SIZE, createSample, DEFAULT_SIZE, FIRST_CHUNK, LAST_CHUNK, SECOND_CHUNK } from '../sample'
import { assertHasChunk, assertRangesWithin } from './assertions'
import type { Rule } from './rule'

/** The size of the first chunk that the component sends. */
const INITIAL_CHUNK_SIZE = 4 * MiB

/** Replaces the end of the id with digits, which keeps its shape, whether it is a number, hex or a UUID. */
function withUnknownId(upload: Upload): Upload {
  const nineDigits = String(randomInt(1e8, 1e9))
  return { ...upload, route: upload.route.replace(/[^/]{1,9}$/, nineDigits) }
}

export const chunks: Rule[] = [
  {
    title: 'Resumes: opened again, an upload has its bytes',
    async check(client) {
      const sample = createSample()
      const upload = await client.open(sample)
      await client.send(upload, FIRST_CHUNK)
      const reopened = await client.open(sample)
      assertHasChunk(FIRST_CHUNK, reopened)
      assertRangesWithin(FIRST_CHUNK, reopened)
      await client.finish(reopened)
    },
  },
  {
    title: 'Takes chunks out of order',
    async check(client) {
      const upload = await client.open(createSample())
      await client.send(upload, LAST_CHUNK, FIRST_CHUNK, SECOND_CHUNK)
      await client.merge(upload)
    },
  },
  {
    title: 'Does not count a gap as held',
    async check(client) {
      const sample = createSample()
      const upload = await client.open(sample)
      await client.send(upload, SECOND_CHUNK)
      const reopened = await client.open(sample)
      assertRangesWithin(SECOND_CHUNK, reopened)
      await client.finish(reopened)
    },
  },
  {
    title: 'Takes a chunk twice',
    async check(client) {
      const upload = await client.open(createSample())
      await client.send(upload, FIRST_CHUNK, FIRST_CHUNK, SECOND_CHUNK, LAST_CHUNK, LAST_CHUNK)
      await client.merge(upload)
    },
  },
  {
    title: 'Takes chunks that overlap',
    async check(client) {
      const upload = await client.open(createSample())
      const overlapping: ByteRange[] = [
        [0, 7],
        [0, CHUNK_SIZE],
        [CHUNK_SIZE - 7, 2 * CHUNK_SIZE - 7],
        [2 * CHUNK_SIZE - 99, DEFAULT_SIZE],
      ]
      await client.send(upload, ...overlapping)
      await client.merge(upload)
    },
  },
  {
    title: 'Takes chunks at the same time',
    async check(client) {
      const upload = await client.open(createSample())
      await Promise.all([FIRST_CHUNK, SECOND_CHUNK, LAST_CHUNK].map((chunk) => client.send(upload, chunk)))
      await client.merge(upload)
    },
  },
  {
    title: 'Does not count the rest of a chunk that broke off',
    async check(client) {
      const sample = createSample()
      const upload = await client.open(sample)
      await client.trySend(upload, FIRST_CHUNK, { disconnectAfter: CHUNK_SIZE / 2 })
      const reopened = await client.open(sample)
      assertRangesWithin([0, CHUNK_SIZE / 2], reopened)
      await client.finish(reopened)
    },
  },
  {
    title: 'Takes a chunk of 4 MiB, or responds with 413',
    async check(client) {
      const upload = await client.open(createSample(INITIAL_CHUNK_SIZE + 1))
      for (let size = INITIAL_CHUNK_SIZE; size > CHUNK_SIZE; size /= 4) {
        const response = await client.trySend(upload, [0, size])
        // The component also sends a smaller chunk after a dropped connection.
        if (response.status === 413 || response.status === 0) continue
        // Throws unless the response is valid.
        parseRanges(response)
        upload.ranges = [[0, size]]
        break
      }
      await client.finish(upload)
    },
  },
  {
    title: 'Responds with 404 for an upload that it does not have',
    async check(client) {
      const upload = await client.open(createSample())
      const unknown = withUnknownId(upload)
      const chunkResponse = await client.trySend(unknown, FIRST_CHUNK)
      const mergeResponse = await client.tryMerge(unknown)
      for (const response of [chunkResponse, mergeResponse]) {
        assertResponse(isGone(response), response, '404 or 410, on which the component restarts the upload')
      }
      await client.finish(upload)
    },
  },
]
