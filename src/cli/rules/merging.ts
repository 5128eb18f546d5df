import { failedWith, isGone, type Merged } from '../answers'
import type { Client } from '../client'
import { demand } from '../findings'
import { altered, FIRST, LAST, sample, SECOND, SMALL, type Sample } from '../sample'
import type { Rule } from './rule'

export const CORRUPT = '422 {"code":"corrupt"}, since one byte was changed on the way'

export function demandSameFile(first: Merged, second: Merged): void {
  demand(second.id === first.id, second.answer, `the file "${first.id}" again, since the key is the same`)
}

/** Sends a file with a wrong byte, which the server must notice at the last chunk or at the merge. */
export async function spoil(client: Client, file: Sample): Promise<void> {
  const upload = await client.open(file)
  const [start, end] = file.bytes.length > SMALL ? FIRST : [0, SMALL]
  if (end < file.bytes.length) await client.send(upload, SECOND, LAST)
  let answer = await client.trySend(upload, [start, end], { body: altered(file.bytes).subarray(start, end) })
  if (answer.ok && !upload.file) answer = await client.tryMerge(upload)
  demand(failedWith('corrupt', answer), answer, CORRUPT)
  await client.abandon(upload)
}

export const merging: Rule[] = [
  {
    says: 'Refuses bytes that do not match the hash',
    async check(client) {
      await spoil(client, sample())
      await spoil(client, sample(SMALL))
    },
  },
  {
    says: 'Takes the right bytes after wrong ones',
    async check(client) {
      const file = sample()
      await spoil(client, file)
      // The component then sends every byte again, whatever the server says that it holds.
      await client.finish({ ...(await client.open(file)), held: [] })
    },
  },
  {
    says: 'Refuses to merge while bytes are missing',
    async check(client) {
      const file = sample()
      const upload = await client.open(file)
      await client.send(upload, FIRST, SECOND)
      const answer = await client.tryMerge(upload)
      const startsAnew = failedWith('incomplete', answer) || failedWith('corrupt', answer) || isGone(answer)
      demand(startsAnew, answer, '409 {"code":"incomplete"}, since the last chunk was not sent')
      if (!failedWith('incomplete', answer)) await client.abandon(upload)
      await client.upload(file)
    },
  },
  {
    says: 'Answers a repeated merge with the same file',
    async check(client) {
      const upload = await client.open(sample())
      demandSameFile(await client.finish(upload), await client.merge(upload))
    },
  },
  {
    says: 'Makes one file of two merges at the same time',
    async check(client) {
      const upload = await client.open(sample())
      await client.send(upload, FIRST, SECOND, LAST)
      demandSameFile(...(await Promise.all([client.merge(upload), client.merge(upload)])))
    },
  },
  {
    says: 'Makes one file of two uploads with the same key',
    async check(client) {
      for (const file of [sample(), sample(SMALL)])
        demandSameFile(await client.upload(file), await client.upload(file))
    },
  },
]
