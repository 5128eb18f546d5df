import { failedWith, fileOf, rangesOf } from '../answers'
import type { Client, Upload } from '../client'
import { demand, offered } from '../findings'
import type { Answer } from '../http'
import { altered, nameOf, newKey, FIRST, LAST, proofOf, sample, SECOND, SMALL, type Sample } from '../sample'
import { CORRUPT, demandSameFile } from './merging'
import type { Rule } from './rule'

/** Sends all of a file, with the hash and key on the last chunk, whose bytes are `last`. */
async function sendWithProof(client: Client, file: Sample, last: Buffer): Promise<[Upload, Answer]> {
  const upload = await client.open(file)
  if (!upload.answer.data.mergesWithChunk) await client.finish(upload)
  offered(upload.answer.data.mergesWithChunk)
  await client.send(upload, SECOND, LAST)
  const url = client.server.urlOf(upload.route, { offset: '0', ...proofOf(file) })
  return [upload, await client.trySend(upload, FIRST, { url, body: last.subarray(...FIRST) })]
}

export const shortcuts: Rule[] = [
  {
    says: 'Finds a duplicate, and stores it without its bytes',
    async check(client) {
      const file = sample()
      await client.upload(file)
      const copy = await client.open({ ...file, name: nameOf(), key: newKey() })
      await client.finish(copy)
      offered(copy.duplicate)
    },
  },
  {
    says: 'Merges a small file with its last chunk',
    async check(client) {
      const upload = await client.open(sample(SMALL))
      await client.finish(upload)
      offered(upload.file)
    },
  },
  {
    says: 'Merges any file with a last chunk that brings its hash',
    async check(client) {
      const file = sample()
      const [upload, answer] = await sendWithProof(client, file, file.bytes)
      rangesOf(answer)
      demandSameFile(await client.merge(upload), fileOf(await client.tryMerge(upload)))

      const other = sample()
      const [spoilt, last] = await sendWithProof(client, other, altered(other.bytes))
      const verdict = last.ok && !spoilt.file ? await client.tryMerge(spoilt) : last
      demand(failedWith('corrupt', verdict), verdict, CORRUPT)
      await client.abandon(spoilt)
    },
  },
  {
    says: 'Stores a small file from "content", in one request',
    async check(client) {
      const file = sample(SMALL)
      const content = { content: file.bytes.toString('base64') }
      const upload = await client.open(file, content)
      const merged = await client.finish(upload)
      offered(upload.answer.data.file)
      demandSameFile(merged, await client.upload(file, content))

      const other = sample(SMALL)
      const wrong = { ...proofOf(other), content: altered(other.bytes).toString('base64') }
      const answer = await client.tryOpen(other, wrong)
      const stored = answer.ok && answer.data?.file
      if (stored) await client.delete(fileOf(answer, stored))
      demand(!stored && (answer.ok || failedWith('corrupt', answer)), answer, CORRUPT)
    },
  },
]
