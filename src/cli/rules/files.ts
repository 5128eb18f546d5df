import { demand } from '../findings'
import { altered, FIRST, nameOf, newKey, sample, SMALL } from '../sample'
import type { Rule } from './rule'

export const files: Rule[] = [
  {
    says: 'Stores an empty file',
    check: (client) => client.upload(sample(0)),
  },
  {
    says: 'Stores a small file, whether or not it reads "content"',
    async check(client) {
      const file = sample(SMALL)
      await client.upload(file, { content: file.bytes.toString('base64') })
    },
  },
  {
    says: 'Stores a file with a Chinese name, from a folder',
    async check(client) {
      const file = sample(undefined, { name: nameOf(' 年度报告 (100%)') })
      const { name, answer } = await client.upload(file, { path: `资料/${file.name}` })
      // A server may rename a file, but not lose its letters to a wrong encoding.
      const garbled = typeof name === 'string' && /[?\u0080-\u00ff\ufffd]/.test(name)
      demand(!garbled, answer, `"name":"${file.name}", read and written as UTF-8`)
    },
  },
  {
    says: 'Keeps two files of the same name apart',
    async check(client) {
      const first = sample()
      const upload = await client.open(first)
      await client.send(upload, FIRST)
      const other = await client.open(
        sample(undefined, { name: first.name, lastModified: first.lastModified }),
      )
      demand(!other.held.length, other.answer, 'no ranges, since the fingerprint is another')
      const merged = await client.finish(upload)
      await client.finish(other)
      await client.compare(merged, first)
    },
  },
  {
    says: 'Stores a file that was uploaded before',
    async check(client) {
      const file = sample()
      await client.upload(file)
      await client.upload({ ...file, key: newKey() })
    },
  },
  {
    says: 'Does not take an equal fingerprint for equal content',
    async check(client) {
      const first = sample()
      const merged = await client.upload(first)
      const other = await client.open({ ...first, bytes: altered(first.bytes), key: newKey() })
      demand(
        !other.duplicate && !other.file,
        other.answer,
        'no "duplicate" or "file", since one byte differs',
      )
      const { id, answer } = await client.finish(other)
      demand(id !== merged.id, answer, 'a new file, since one byte differs')
    },
  },
]
