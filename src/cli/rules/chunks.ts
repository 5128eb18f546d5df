import { gaps, type ByteRange } from '../../core/ranges'
import { MiB } from '../../core/size'
import { isGone, rangesOf } from '../answers'
import type { Upload } from '../client'
import { demand } from '../findings'
import { CHUNK, FIRST, LAST, sample, SECOND } from '../sample'
import type { Rule } from './rule'

const FIRST_CHUNK_OF_COMPONENT = 4 * MiB

function demandAtMost(sent: ByteRange, { held, answer }: Upload): void {
  const more = held.some((range) => gaps([sent], range).length)
  demand(!more, answer, `"ranges" within ${JSON.stringify([sent])}, since no other bytes were sent`)
}

export const chunks: Rule[] = [
  {
    says: 'Resumes: opened again, an upload has its bytes',
    async check(client) {
      const file = sample()
      await client.send(await client.open(file), FIRST)
      const again = await client.open(file)
      const expected = `"ranges":${JSON.stringify([FIRST])}, the chunk that this file's upload was sent`
      demand(!gaps(again.held, FIRST).length, again.answer, expected)
      demandAtMost(FIRST, again)
      await client.finish(again)
    },
  },
  {
    says: 'Takes chunks out of order',
    async check(client) {
      const upload = await client.open(sample())
      await client.send(upload, LAST, FIRST, SECOND)
      await client.merge(upload)
    },
  },
  {
    says: 'Does not count a gap as held',
    async check(client) {
      const file = sample()
      await client.send(await client.open(file), SECOND)
      const again = await client.open(file)
      demandAtMost(SECOND, again)
      await client.finish(again)
    },
  },
  {
    says: 'Takes a chunk twice',
    async check(client) {
      const upload = await client.open(sample())
      await client.send(upload, FIRST, FIRST, SECOND, LAST, LAST)
      await client.merge(upload)
    },
  },
  {
    says: 'Takes chunks that overlap',
    async check(client) {
      const upload = await client.open(sample())
      await client.send(upload, [0, 7], FIRST, [CHUNK - 7, 2 * CHUNK - 7], [2 * CHUNK - 99, LAST[1]])
      await client.merge(upload)
    },
  },
  {
    says: 'Takes chunks at the same time',
    async check(client) {
      const upload = await client.open(sample())
      await Promise.all([FIRST, SECOND, LAST].map((chunk) => client.send(upload, chunk)))
      await client.merge(upload)
    },
  },
  {
    says: 'Does not count the rest of a chunk that broke off',
    async check(client) {
      const file = sample()
      await client.trySend(await client.open(file), FIRST, { breakAfter: CHUNK / 2 })
      const again = await client.open(file)
      demandAtMost([0, CHUNK / 2], again)
      await client.finish(again)
    },
  },
  {
    says: 'Takes a chunk of 4 MiB, or answers 413',
    async check(client) {
      const upload = await client.open(sample(FIRST_CHUNK_OF_COMPONENT + 1))
      for (let size = FIRST_CHUNK_OF_COMPONENT; size > CHUNK; size /= 4) {
        const answer = await client.trySend(upload, [0, size])
        // The component also sends less after a dropped connection.
        if (answer.status === 413 || !answer.status) continue
        rangesOf(answer)
        return client.finish({ ...upload, held: [[0, size]] })
      }
      return client.finish(upload)
    },
  },
  {
    says: 'Answers 404 for an upload that it does not have',
    async check(client) {
      const upload = await client.open(sample())
      // Shaped like the server's own ids, be they numbers, hex or UUIDs.
      const digits = String(Math.floor(1e8 + Math.random() * 9e8))
      const unknown = { ...upload, route: upload.route.replace(/[^/]{1,9}$/, digits) }
      for (const answer of [await client.trySend(unknown, FIRST), await client.tryMerge(unknown)])
        demand(isGone(answer), answer, '404 or 410, on which the component opens the upload anew')
      await client.finish(upload)
    },
  },
]
