import type { IncomingMessage } from 'node:http'
import { parseDescription, parseProof } from '../description'
import { readJson } from '../http/body'
import { attachmentNamed, downloadType } from '../http/download-headers'
import { HttpError, notFound } from '../http/errors'
import { mount, type Call, type Handler } from '../http/mount'
import { createRules } from '../rules'
import { Bucket } from './bucket'
import type { FileRecord } from './finished-files'
import { Layout } from './layout'
import type { Upload } from './open-uploads'
import type { S3HandlerOptions, S3StoredFile } from './options'
import { parsePartSize } from './parts'
import { signDownload } from './presign'
import { S3Store } from './store'

/** The server for `s3Transport`. It keeps everything in the bucket, so any number of them can serve one. */
export function createS3Handler<Req = IncomingMessage>(options: S3HandlerOptions<Req>): Handler {
  const rules = createRules(options)
  const { client, bucket: bucketName, prefix = 'chunked-upload', onComplete, canDownload } = options
  if (typeof client?.send !== 'function') throw new TypeError('"client" must be an S3Client')
  if (typeof bucketName !== 'string' || !bucketName)
    throw new TypeError('"bucket" must be the name of a bucket')
  if (typeof prefix !== 'string') throw new TypeError('"prefix" must be the name of a folder in the bucket')
  const bucket = new Bucket(client, bucketName)
  const store = new S3Store(bucket, new Layout(prefix))

  function describe(call: Call<Req>, record: FileRecord): S3StoredFile {
    const { id, owner, name, size, type, path, hash, algorithm, data = {} } = record
    const key = store.files.contentKey(record)
    return { id, url: `${call.base}/files/${id}`, owner, name, size, type, path, hash, algorithm, data, key }
  }

  async function ownUpload(call: Call<Req>): Promise<Upload> {
    const upload = await store.uploads.find(await rules.ownerOf(call.appRequest), call.id)
    if (!upload) throw notFound('upload')
    return upload
  }

  async function downloadable(call: Call<Req>): Promise<S3StoredFile> {
    const record = await store.files.read(call.id)
    if (!record) throw notFound('file')
    if (canDownload && !(await canDownload(call.appRequest, describe(call, record)))) {
      throw new HttpError(403, 'unauthorized', 'Not allowed to download this file')
    }
    call.res.setHeader('Cache-Control', 'no-store')
    return describe(call, record)
  }

  return mount<Req>(options.basePath, {
    async 'POST /uploads'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const json = await readJson(call)
      const description = parseDescription(json)
      rules.admit(description)
      const partSize = parsePartSize(json, description.size)
      const begun = await store.begin({ ...description, owner, partSize }, json.resume)
      if (!begun) return { needsHash: true }
      const { id, parts, original } = begun
      return { id, parts, duplicate: original && { name: original.name } }
    },

    async 'POST /uploads/:id/parts'(call) {
      return store.uploads.sign(await ownUpload(call), await readJson(call))
    },

    async 'POST /uploads/:id/merge'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const announce =
        onComplete && ((record: FileRecord) => onComplete(describe(call, record), call.appRequest))
      const record = await store.merge(owner, call.id, parseProof(await readJson(call)), announce)
      const { id, url, name, size, hash } = describe(call, record)
      return { id, url, name, size, hash, result: record.result }
    },

    async 'DELETE /uploads/:id'(call) {
      await store.uploads.discard(await ownUpload(call))
    },

    async 'GET /files/:id'(call) {
      call.res.writeHead(302, { Location: await signDownload(bucket, await downloadable(call)) }).end()
    },

    // Not redirected, since a link is signed for one method.
    async 'HEAD /files/:id'(call) {
      const { name, size, type } = await downloadable(call)
      const headers = { 'Content-Type': downloadType(type), 'Content-Disposition': attachmentNamed(name) }
      call.res.writeHead(200, { ...headers, 'Content-Length': size }).end()
    },

    async 'DELETE /files/:id'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const record = await store.files.read(call.id)
      if (record?.owner !== owner) throw notFound('file')
      await store.files.remove(record)
    },
  })
}
