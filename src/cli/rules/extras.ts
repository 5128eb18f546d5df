import { assertSupported, RuleError, TimeoutError, UnsupportedError } from '../errors'
import { createSample, DEFAULT_SIZE, FIRST_CHUNK } from '../sample'
import { checkCorruptUpload } from './assertions'
import type { Rule } from './rule'

function isRejection(error: unknown): boolean {
  if (error instanceof TimeoutError) return false
  return error instanceof RuleError && error.response.status >= 400
}

export const extras: Rule[] = [
  {
    title: 'Serves a file at its "url", so that the check compares the stored bytes',
    async check(client) {
      const sample = createSample()
      const file = await client.upload(sample)
      const isServed = await client.verifyDownload(file, sample)
      assertSupported(isServed)
    },
  },
  {
    title: 'Discards an upload',
    async check(client) {
      const sample = createSample()
      const upload = await client.open(sample)
      await client.send(upload, FIRST_CHUNK)
      const isDiscarded = await client.remove(upload.route)
      const reopened = await client.open(sample)
      await client.finish(reopened)
      assertSupported(isDiscarded && reopened.ranges.length === 0)
    },
  },
  {
    title: 'Deletes a file',
    async check(client) {
      const sample = createSample()
      const file = await client.upload(sample)
      const isDeleted = await client.deleteFile(file)
      assertSupported(isDeleted)
      const isStillServed = await client.verifyDownload(file, sample)
      assertSupported(!isStillServed)
    },
  },
  {
    title: 'Verifies SHA-256, for hash-algorithm="sha256"',
    async check(client) {
      try {
        await client.upload(createSample(DEFAULT_SIZE, { algorithm: 'sha256' }))
      } catch (error) {
        if (isRejection(error)) throw new UnsupportedError()
        throw error
      }
      await checkCorruptUpload(client, createSample(DEFAULT_SIZE, { algorithm: 'sha256' }))
    },
  },
]
