import { demand } from '../findings'
import { FIRST, sample } from '../sample'
import type { Rule } from './rule'

export const basics: Rule[] = [
  {
    says: 'Opens an upload',
    async check(client) {
      const { held, duplicate, file, answer } = await client.open(sample())
      demand(!held.length && !duplicate && !file, answer, 'no ranges, "duplicate" or "file" for a new file')
    },
  },
  {
    says: 'Takes a chunk',
    check: async (client) => client.send(await client.open(sample()), FIRST),
  },
  {
    says: 'Merges chunks into the file that was sent',
    check: (client) => client.upload(sample()),
  },
]
