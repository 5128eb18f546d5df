import { open } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import { resolve } from 'node:path'
import { parseDescription, parseInline, parseProof, type Proof } from './description'
import { ifMissing } from './disk/durable'
import type { FileRecord } from './disk/finished-files'
import { DiskStore } from './disk/store'
import { bodyFrom, bodyOf, readJson } from './http/body'
import { sendDownload } from './http/download'
import { badRequest, HttpError, logFailure, notFound } from './http/errors'
import { mount, type Call, type Handler } from './http/mount'
import type { StoredFile, UploadHandlerOptions } from './options'
import { createRules } from './rules'

const WEEK_MS = 7 * 24 * 3_600_000
// Well below the time that gateways and our own client wait for an answer.
const MERGE_WAIT_MS = 10_000

/** A server for the native protocol, which stores files in a folder. */
export function createUploadHandler<Req = IncomingMessage>(options: UploadHandlerOptions<Req>): Handler {
  const rules = createRules(options)
  const getStore = storeOpener(options)
  const { onComplete, canDownload } = options

  function describe(store: DiskStore, call: Call<Req>, record: FileRecord): StoredFile {
    const { id, owner, name, size, type, path, hash, algorithm, data = {} } = record
    const location = store.files.contentPath(record)
    return {
      id,
      url: `${call.base}/files/${id}`,
      owner,
      name,
      size,
      type,
      path,
      hash,
      algorithm,
      data,
      location,
    }
  }

  async function merge(call: Call<Req>, owner: string, proof: Proof): Promise<object> {
    const store = await getStore()
    const announce =
      onComplete && ((record: FileRecord) => onComplete(describe(store, call, record), call.appRequest))
    const record = await store.merge(owner, call.id, proof, announce)
    const { id, url, name, size, hash } = describe(store, call, record)
    return { id, url, name, size, hash, result: record.result }
  }

  async function download(call: Call<Req>): Promise<void> {
    const store = await getStore()
    const record = await store.files.read(call.id)
    if (!record) throw notFound('file')
    if (canDownload && !(await canDownload(call.appRequest, describe(store, call, record)))) {
      throw new HttpError(403, 'unauthorized', 'Not allowed to download this file')
    }
    const content = await open(store.files.contentPath(record)).catch(ifMissing)
    if (!content) throw notFound('file')
    await sendDownload(call.req, call.res, record, content).finally(() => content.close())
  }

  return mount<Req>(options.basePath, {
    async 'POST /uploads'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const json = await readJson(call)
      const description = parseDescription(json)
      rules.admit(description)
      const inline = parseInline(json, description)
      const store = await getStore()
      const begun = await store.begin(owner, description)
      if (!begun) return { needsHash: true }
      const { upload, original } = begun
      // A repeated request finds the file that it made itself, which is no duplicate.
      if (inline && (!original || (await store.hasMerged(owner, inline.key)))) {
        if (!original) await upload.write(0, bodyFrom(inline.content))
        const file = await merge({ ...call, id: upload.id }, owner, inline)
        return { id: upload.id, ranges: [[0, description.size]], file }
      }
      return { id: upload.id, ranges: upload.ranges, duplicate: original && { name: original.name } }
    },

    async 'PUT /uploads/:id'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const upload = (await getStore()).uploads.find(owner, call.id)
      if (!upload) throw notFound('upload')
      await upload.write(offsetOf(call.query), bodyOf(call))
      const { hash, key } = upload.header
      const file = hash && key && !upload.missing ? await merge(call, owner, { hash, key }) : undefined
      return { ranges: upload.ranges, file }
    },

    async 'POST /uploads/:id/merge'(call) {
      const owner = await rules.ownerOf(call.appRequest)
      const file = await within(MERGE_WAIT_MS, merge(call, owner, parseProof(await readJson(call))))
      if (!file) call.res.setHeader('Retry-After', 1).statusCode = 202
      return file ?? {}
    },

    async 'DELETE /uploads/:id'(call) {
      await (await getStore()).discard(await rules.ownerOf(call.appRequest), call.id)
    },

    'GET /files/:id': download,
    'HEAD /files/:id': download,

    async 'DELETE /files/:id'(call) {
      await (await getStore()).delete(await rules.ownerOf(call.appRequest), call.id)
    },
  })
}

/** Opens the store at once, so that old uploads expire, and again on the next request if that failed. */
function storeOpener({
  directory,
  expireAfter = WEEK_MS,
}: UploadHandlerOptions<never>): () => Promise<DiskStore> {
  if (typeof directory !== 'string' || !directory)
    throw new TypeError('"directory" must be the path of a folder')
  if (!(Number(expireAfter) > 0)) throw new TypeError('"expireAfter" must be a number of milliseconds')
  const path = resolve(directory)
  let opening: Promise<DiskStore> | undefined
  const getStore = (): Promise<DiskStore> =>
    (opening ??= DiskStore.open(path, Number(expireAfter)).catch((error: unknown) => {
      opening = undefined
      throw error
    }))
  getStore().catch(logFailure)
  return getStore
}

function offsetOf(query: URLSearchParams): number {
  const offset = query.getAll('offset').join()
  if (!/^\d{1,15}$/.test(offset)) throw badRequest('"offset" must be a whole number of bytes')
  return Number(offset)
}

/** The result, or `undefined` if it takes longer; the work then goes on. */
function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, undefined)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
