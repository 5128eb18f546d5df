import { s3Transport } from 'element-plus-chunked-upload'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { fileOf, stubStorage } from '../support/headless'
import { headlessManager } from '../support/manager'
import { createBucket, PART, startStore } from '../support/s3'
import { listen } from '../support/server'

let store
beforeAll(async () => {
  store = await startStore()
})
afterAll(() => store?.stop())

test('with S3, only the same user and folder go on with an upload', { tags: ['slow'] }, async () => {
  stubStorage()
  const bucket = await createBucket(store)
  const places = []
  const onComplete = ({ owner, data }) => void places.push(`${owner}:${data.folder}`)
  const origin = await listen(bucket.handlers({ onComplete }))
  const transport = s3Transport({ url: `${origin}/api/s3` })
  const uploads = headlessManager({ transport, chunkSize: PART, duplicate: 'allow' })
  const file = fileOf('a.bin', PART + 10)

  async function expectStoredBytes() {
    for (const { result } of uploads.tasks.value) {
      const response = await fetch(new URL(result.url, origin))
      expect(Buffer.from(await response.arrayBuffer()).equals(file.bytes)).toBe(true)
    }
  }

  bucket.intercept = (req, res, pass, { part }) => part === 2 || pass()
  uploads.addTo(1, file)
  await expect.poll(bucket.parts).toHaveLength(2)
  const hers = bucket.parts()[0].query.get('uploadId')
  const partsOfHers = () => bucket.parts().filter(({ query }) => query.get('uploadId') === hers)
  bucket.intercept = undefined

  uploads.session.user = 'bob'
  uploads.addTo(1, file)
  await uploads.until('success')
  await expectStoredBytes()
  expect(partsOfHers()).toHaveLength(2)

  uploads.session.user = 'ann'
  uploads.addTo(1, file)
  uploads.addTo(2, file)
  await uploads.until('success', 'success')
  await expectStoredBytes()
  expect(partsOfHers().map(({ part }) => part)).toEqual([1, 2, 2])
  expect(places).toEqual(['bob:1', 'ann:1', 'ann:2'])
})
