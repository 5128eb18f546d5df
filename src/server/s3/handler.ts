import type { IncomingMessage } from 'node:http'
import { ignore } from '../../core/abort'
import { Activity } from '../activity'
import { parseProof } from '../description'
import { readJson } from '../http/body'
import { attachmentNamed, downloadType } from '../http/download-headers'
import { logFailure, notFound } from '../http/errors'
import type { Call } from '../http/mount'
import type { UploadHandler } from '../options'
import { createRules } from '../rules'
import { Service } from '../service'
import { Bucket } from './bucket'
import { Layout } from './layout'
import type { Upload } from './open-uploads'
import type { S3HandlerOptions, S3StoredFile } from './options'
import { parsePartSize } from './parts'
import { signDownload } from './presign'
import type { S3Record } from './record'
import { S3Store } from './store'

/** The server for `s3Transport`. It keeps everything in the bucket, so any number of them can serve one. */
export function createS3Handler<Req = IncomingMessage>(
  options: S3HandlerOptions<Req>,
): UploadHandler<S3StoredFile> {
  const rules = createRules(options)
  const { client, bucket: bucketName, prefix = 'chunked-upload' } = options
  if (typeof client?.send !== 'function') throw new TypeError('"client" must be an S3Client')
  if (typeof bucketName !== 'string' || !bucketName)
    throw new TypeError('"bucket" must be the name of a bucket')
  if (typeof prefix !== 'string') throw new TypeError('"prefix" must be the name of a folder in the bucket')
  const [bucket, layout] = [new Bucket(client, bucketName, rules.logger), new Layout(prefix)]
  const store = new S3Store(bucket, layout, rules)

  const activity = new Activity()
  const ready = activity.run(() => bucket.firstKeys(layout.folder('files'), 1)).then(ignore)
  ready.catch((error: unknown) => logFailure(rules.logger, error))
  const service = new Service<Req, S3Record, { key: string }>(options, rules, {
    ready,
    use: (work) => activity.run(() => work(store)),
    close: () => activity.end().then(() => store.close()),
  })

  async function ownUpload(call: Call<Req>): Promise<Upload> {
    const upload = await store.uploads.find(await rules.ownerOf(call), call.id)
    if (!upload) throw notFound('upload')
    return upload
  }

  return service.handler({
    async 'POST /uploads'(call) {
      const { header, json, admit } = await rules.readOpening(call)
      const begun = await store.begin(
        { ...header, partSize: parsePartSize(json, header.size) },
        json.resume,
        admit,
      )
      if (!begun) return { needsHash: true }
      const { id, parts, original } = begun
      return { id, parts, duplicate: original && { name: original.name } }
    },

    async 'POST /uploads/:id/parts'(call) {
      return store.uploads.sign(await ownUpload(call), await readJson(call))
    },

    async 'POST /uploads/:id/merge'(call) {
      return service.merge(call, await rules.ownerOf(call), parseProof(await readJson(call)))
    },

    async 'DELETE /uploads/:id'(call) {
      await store.discard(await ownUpload(call))
    },

    async 'GET /files/:id'(call) {
      const Location = await signDownload(bucket, await service.downloadable(call))
      call.res.writeHead(302, { Location, 'Cache-Control': 'no-store' }).end()
    },

    // Not redirected, since a link is signed for one method.
    async 'HEAD /files/:id'(call) {
      const { name, size, type } = await service.downloadable(call)
      const headers = { 'Content-Type': downloadType(type), 'Content-Disposition': attachmentNamed(name) }
      call.res.writeHead(200, { ...headers, 'Content-Length': size, 'Cache-Control': 'no-store' }).end()
    },
  })
}
