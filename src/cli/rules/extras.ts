import { Absent, Broken, offered } from '../findings'
import { FIRST, sample } from '../sample'
import { Hung } from '../server'
import { spoil } from './merging'
import type { Rule } from './rule'

export const extras: Rule[] = [
  {
    says: 'Serves a file at its "url", so that the check compares the stored bytes',
    async check(client) {
      const file = sample()
      offered(await client.compare(await client.upload(file), file))
    },
  },
  {
    says: 'Discards an upload',
    async check(client) {
      const file = sample()
      const upload = await client.open(file)
      await client.send(upload, FIRST)
      const discarded = await client.remove(upload.route)
      const again = await client.open(file)
      await client.finish(again)
      offered(discarded && !again.held.length)
    },
  },
  {
    says: 'Deletes a file',
    async check(client) {
      const file = sample()
      const merged = await client.upload(file)
      offered((await client.delete(merged)) && !(await client.compare(merged, file)))
    },
  },
  {
    says: 'Verifies SHA-256, for hash-algorithm="sha256"',
    async check(client) {
      await client.upload(sample(undefined, { algorithm: 'sha256' })).catch((error: unknown) => {
        const refused = error instanceof Broken && !(error instanceof Hung) && error.answer.status >= 400
        throw refused ? new Absent() : error
      })
      await spoil(client, sample(undefined, { algorithm: 'sha256' }))
    },
  },
]
