import { assertResponse } from '../errors'
import { createSample, FIRST_CHUNK } from '../sample'
import type { Rule } from './rule'

export const basics: Rule[] = [
  {
    title: 'Opens an upload',
    async check(client) {
      const { ranges, duplicate, file, response } = await client.open(createSample())
      const isNew = ranges.length === 0 && !duplicate && !file
      assertResponse(isNew, response, 'no ranges, "duplicate" or "file" for a new file')
    },
  },
  {
    title: 'Takes a chunk',
    async check(client) {
      const upload = await client.open(createSample())
      await client.send(upload, FIRST_CHUNK)
    },
  },
  {
    title: 'Merges chunks into the file that was sent',
    async check(client) {
      await client.upload(createSample())
    },
  },
]
