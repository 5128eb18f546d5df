import type { Client } from '../client'
import { assertResponse, assertSupported, RuleError } from '../errors'
import { hasErrorCode, parseFile } from '../responses'
import { createSample, hashAndKeyOf, randomKey, randomName, SMALL_SIZE, withOneByteChanged } from '../sample'
import { assertSameFile, EXPECTED_CORRUPT } from './assertions'
import type { Rule } from './rule'

/** A server may reject or ignore a `content` with a wrong byte, but must not store it. */
async function checkCorruptContent(client: Client): Promise<void> {
  const sample = createSample(SMALL_SIZE)
  const content = withOneByteChanged(sample.bytes).toString('base64')
  const response = await client.tryOpen(sample, { ...hashAndKeyOf(sample), content })
  if (response.ok && response.data?.file) {
    await client.deleteFile(parseFile(response, response.data.file))
    throw new RuleError(response, EXPECTED_CORRUPT)
  }
  assertResponse(response.ok || hasErrorCode(response, 'corrupt'), response, EXPECTED_CORRUPT)
}

export const shortcuts: Rule[] = [
  {
    title: 'Finds a duplicate, and stores it without its bytes',
    async check(client) {
      const sample = createSample()
      await client.upload(sample)
      const copy = await client.open({ ...sample, name: randomName(), key: randomKey() })
      await client.finish(copy)
      assertSupported(copy.duplicate)
    },
  },
  {
    title: 'Merges a small file with its last chunk',
    async check(client) {
      const upload = await client.open(createSample(SMALL_SIZE))
      await client.finish(upload)
      assertSupported(upload.file)
    },
  },
  {
    title: 'Stores a small file from "content", in one request',
    async check(client) {
      const sample = createSample(SMALL_SIZE)
      const content = sample.bytes.toString('base64')
      const upload = await client.open(sample, { content })
      const first = await client.finish(upload)
      assertSupported(upload.response.data.file)
      const second = await client.upload(sample, { content })
      assertSameFile(first, second)
      await checkCorruptContent(client)
    },
  },
]
