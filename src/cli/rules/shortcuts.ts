import { failedWith, fileOf } from '../answers'
import { demand, offered } from '../findings'
import { altered, nameOf, newKey, proofOf, sample, SMALL } from '../sample'
import { CORRUPT, demandSameFile } from './merging'
import type { Rule } from './rule'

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
