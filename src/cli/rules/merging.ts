import { assertResponse } from '../errors'
import { hasErrorCode, isGone } from '../responses'
import { createSample, FIRST_CHUNK, LAST_CHUNK, SECOND_CHUNK, SMALL_SIZE } from '../sample'
import { assertSameFile, checkCorruptUpload } from './assertions'
import type { Rule } from './rule'

export const merging: Rule[] = [
  {
    title: 'Refuses bytes that do not match the hash',
    async check(client) {
      await checkCorruptUpload(client, createSample())
      await checkCorruptUpload(client, createSample(SMALL_SIZE))
    },
  },
  {
    title: 'Takes the right bytes after wrong ones',
    async check(client) {
      const sample = createSample()
      await checkCorruptUpload(client, sample)
      const upload = await client.open(sample)
      // The component then sends every byte again, whatever ranges the server reports.
      upload.ranges = []
      await client.finish(upload)
    },
  },
  {
    title: 'Refuses to merge while bytes are missing',
    async check(client) {
      const sample = createSample()
      const upload = await client.open(sample)
      await client.send(upload, FIRST_CHUNK, SECOND_CHUNK)
      const response = await client.tryMerge(upload)
      const isIncomplete = hasErrorCode(response, 'incomplete')
      // The component restarts the upload after each of these.
      const causesRestart = isIncomplete || hasErrorCode(response, 'corrupt') || isGone(response)
      assertResponse(causesRestart, response, '409 {"code":"incomplete"}, since the last chunk was not sent')
      if (!isIncomplete) await client.abandon(upload)
      await client.upload(sample)
    },
  },
  {
    title: 'Responds to a repeated merge with the same file',
    async check(client) {
      const upload = await client.open(createSample())
      const first = await client.finish(upload)
      const second = await client.merge(upload)
      assertSameFile(first, second)
    },
  },
  {
    title: 'Makes one file of two merges at the same time',
    async check(client) {
      const upload = await client.open(createSample())
      await client.send(upload, FIRST_CHUNK, SECOND_CHUNK, LAST_CHUNK)
      const [first, second] = await Promise.all([client.merge(upload), client.merge(upload)])
      assertSameFile(first, second)
    },
  },
  {
    title: 'Makes one file of two uploads with the same key',
    async check(client) {
      for (const sample of [createSample(), createSample(SMALL_SIZE)]) {
        const first = await client.upload(sample)
        const second = await client.upload(sample)
        assertSameFile(first, second)
      }
    },
  },
]
