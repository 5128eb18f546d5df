import { assertResponse } from '../errors'
import {
  createSample,
  DEFAULT_SIZE,
  FIRST_CHUNK,
  randomKey,
  randomName,
  SMALL_SIZE,
  withOneByteChanged,
} from '../sample'
import type { Rule } from './rule'

// What Chinese characters turn into when they are decoded with a wrong encoding.
const GARBLED_TEXT = /[?\u0080-\u00ff\ufffd]/

export const files: Rule[] = [
  {
    title: 'Stores an empty file',
    async check(client) {
      await client.upload(createSample(0))
    },
  },
  {
    title: 'Stores a small file, whether or not it reads "content"',
    async check(client) {
      const sample = createSample(SMALL_SIZE)
      await client.upload(sample, { content: sample.bytes.toString('base64') })
    },
  },
  {
    title: 'Stores a file with a Chinese name, from a folder',
    async check(client) {
      const sample = createSample(DEFAULT_SIZE, { name: randomName(' 年度报告 (100%)') })
      const { name, response } = await client.upload(sample, { path: `资料/${sample.name}` })
      // A server may rename a file, so the names are not compared.
      const isGarbled = typeof name === 'string' && GARBLED_TEXT.test(name)
      assertResponse(!isGarbled, response, `"name":"${sample.name}", read and written as UTF-8`)
    },
  },
  {
    title: 'Keeps two files of the same name apart',
    async check(client) {
      const first = createSample()
      const second = createSample(DEFAULT_SIZE, { name: first.name, lastModified: first.lastModified })
      const firstUpload = await client.open(first)
      await client.send(firstUpload, FIRST_CHUNK)
      const secondUpload = await client.open(second)
      const isEmpty = secondUpload.ranges.length === 0
      assertResponse(isEmpty, secondUpload.response, 'no ranges, since the fingerprint is different')
      const firstFile = await client.finish(firstUpload)
      await client.finish(secondUpload)
      await client.verifyDownload(firstFile, first)
    },
  },
  {
    title: 'Stores a file that was uploaded before',
    async check(client) {
      const sample = createSample()
      await client.upload(sample)
      await client.upload({ ...sample, key: randomKey() })
    },
  },
  {
    title: 'Does not take an equal fingerprint for equal content',
    async check(client) {
      const sample = createSample()
      const original = await client.upload(sample)
      const changed = { ...sample, bytes: withOneByteChanged(sample.bytes), key: randomKey() }
      const upload = await client.open(changed)
      const isNew = !upload.duplicate && !upload.file
      assertResponse(isNew, upload.response, 'no "duplicate" or "file", since one byte differs')
      const { id, response } = await client.finish(upload)
      assertResponse(id !== original.id, response, 'a new file, since one byte differs')
    },
  },
]
