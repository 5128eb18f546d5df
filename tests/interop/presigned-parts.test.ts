import {
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  GetObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3'
import { getSignedUrl } from '@aws-sdk/s3-request-presigner'
import { afterAll, beforeAll, expect } from 'vitest'
import { startBackEnd } from '../support/back-ends/back-end'
import { test } from '../support/browser'
import { makeFile, md5, MiB } from '../support/files'
import { createBucket, startStore } from '../support/s3'

let store
beforeAll(async () => {
  store = await startStore()
})
afterAll(() => store.stop())

/** An app's own back end in front of the bucket. It keeps no ETag. */
async function startSigner({ client, name: Bucket }) {
  const { endpoint, region, credentials } = client.config
  const signer = new S3Client({
    endpoint,
    region,
    credentials,
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  })
  const object = { Bucket, Key: 'the file' }
  const server = await startBackEnd({
    'POST /api/presigned/init': async () => ({
      uploadId: (await signer.send(new CreateMultipartUploadCommand(object))).UploadId,
      partSize: 6 * MiB,
    }),
    'POST /api/presigned/sign': async ({ fields }) => ({
      url: await getSignedUrl(
        signer,
        new UploadPartCommand({ ...object, UploadId: fields.uploadId, PartNumber: fields.partNumber }),
      ),
    }),
    async 'POST /api/presigned/complete'({ fields: { uploadId, parts } }) {
      const Parts = parts.map(({ partNumber, etag }) => ({ PartNumber: partNumber, ETag: etag }))
      await signer.send(
        new CompleteMultipartUploadCommand({ ...object, UploadId: uploadId, MultipartUpload: { Parts } }),
      )
      return { url: await getSignedUrl(signer, new GetObjectCommand(object)) }
    },
  })
  return server
}

test('the presigned recipe names a hidden ETag, and resumes in a real bucket after a reload', async ({
  open,
}) => {
  const bucket = await createBucket(store)
  const mount = () =>
    window.mount({
      transport: window.recipes.presignedPartsTransport,
      headers: { Authorization: 'Bearer t' },
    })
  const app = await open(mount, { server: await startSigner(bucket) })
  const file = makeFile('a.bin', 13 * MiB)
  await app.pick(file)
  expect((await app.failed()).message).toContain('must expose ETag')

  let held = 3
  bucket.intercept = (req, res, pass, { part }) => {
    res.setHeader('Access-Control-Expose-Headers', 'ETag')
    if (part !== held) pass()
  }
  await app.click('Retry')
  await expect.poll(() => bucket.parts().at(-1).part).toBe(3)
  await app.load()
  held = undefined
  bucket.requests.length = 0
  await app.pick(file)
  expect(md5(await app.server.download((await app.uploaded()).url))).toBe(file.hash)
  expect(bucket.parts().map(({ part, headers }) => [part, headers.authorization])).toEqual([[3, undefined]])
})
