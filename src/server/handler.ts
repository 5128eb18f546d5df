import { open as openFile } from 'node:fs/promises'
import type { IncomingMessage } from 'node:http'
import { abortable } from '../core/abort'
import { parseInline, parseProof, type Proof } from './description'
import { checkContent } from './disk/files/open-content'
import { useFolder } from './disk/lock/use-folder'
import { ifMissing } from './disk/read'
import { groupRoutes } from './groups/routes'
import { bodyFrom, bodyOf, readJson, type BodyReader } from './http/body'
import { sendDownload } from './http/download'
import { notFound } from './http/errors'
import { inflatedBodyOf } from './http/gzip'
import type { Call, Routes } from './http/mount'
import { bytesIn } from './http/query'
import { SlowMerges } from './http/slow-merges'
import { ifNotWaiting, waitingSignal } from './http/waiting'
import { idOf } from './ids'
import { GROUPS } from './limits'
import type { UploadHandler, UploadHandlerOptions } from './options'
import type { Header } from './records'
import { createRules } from './rules'
import { Service } from './service'

/** A server for the native protocol, which stores files in a folder. */
export function createUploadHandler<Req = IncomingMessage>(
  options: UploadHandlerOptions<Req>,
): UploadHandler {
  const rules = createRules(options)
  if (typeof options.directory !== 'string' || !options.directory)
    throw new TypeError('"directory" must be the path of a folder')
  const { compression = true } = options
  if (typeof compression !== 'boolean') throw new TypeError('"compression" must be true or false')
  const folder = useFolder(options.directory, rules)
  const service = new Service(options, rules, folder)
  const merges = new SlowMerges()

  /** Gives nothing while the merge is still at work. The client then asks the merge route. */
  async function merge(call: Call<Req>, owner: string, proof: Proof): Promise<object | undefined> {
    const request = { ...proof, owner, uploadId: call.id }
    const name = idOf(owner, call.id, proof.key, proof.hash)
    const signal = waitingSignal(call)
    const merging = merges.join(name, () => service.merge(call, request), signal)
    const file = await abortable(merging, signal).catch(ifNotWaiting)
    if (file) service.markHeard(call, request)
    return file
  }

  async function download(call: Call<Req>): Promise<void> {
    const file = await service.downloadable(call)
    if (!checkContent(file.location, file.size)) throw notFound('file')
    const content = await openFile(file.location).catch(ifMissing)
    if (!content) throw notFound('file')
    try {
      await sendDownload(call.req, call.res, file, content)
    } finally {
      await content.close()
    }
  }

  /** The id of the file that a repeated request has made itself, which is no duplicate and needs no more room. */
  async function findOwnFile(
    call: Call<Req>,
    { owner, size, hash, key }: Header,
  ): Promise<string | undefined> {
    // An empty file does not count, since its client would go on to send its one chunk.
    if (!size || !hash || !key) return undefined
    return folder.use(async (store) => {
      await store.prepare()
      const earlier = store.findEarlier(service.mergeOf(call, store, { owner, hash, key, uploadId: key }))
      return earlier?.hash === hash ? earlier.id : undefined
    })
  }

  async function open(call: Call<Req>): Promise<object> {
    const { header, json, admit } = await rules.readOpening(call)
    const { owner, size, hash, key } = header
    const inline = parseInline(json, header)

    async function mergeAtOnce(id: string): Promise<object> {
      const file = await merge({ ...call, id }, owner, { hash: hash!, key })
      return { id, ranges: [[0, size]], file }
    }

    const ownId = await findOwnFile(call, header)
    if (ownId) return mergeAtOnce(ownId)
    const begun = await folder.use((store) => store.begin(header, admit))
    if (!begun) return { needsHash: true }
    const { id, ranges, original } = begun
    if (!inline || original) return { id, ranges, duplicate: original && { name: original.name } }
    await folder.use(({ uploads }) => uploads.write(owner, id, 0, bodyFrom(inline)))
    return mergeAtOnce(id)
  }

  async function write(call: Call<Req>, readBody: BodyReader): Promise<object> {
    const owner = await rules.ownerOf(call)
    const { header, ranges, missing } = await folder.use(({ uploads }) =>
      uploads.write(owner, call.id, bytesIn(call.query, 'offset'), readBody(call)),
    )
    const { hash, key } = header
    if (missing || !hash || !key) return { ranges }
    return { ranges, file: await merge(call, owner, { hash, key }) }
  }

  const groups = groupRoutes({ rules, folder, service, merges })
  const gzipRoutes: Routes<Req> = {
    'PUT /uploads/:id/gzip': (call) => write(call, inflatedBodyOf),
    'POST /uploads/group/send/gzip': (call) => groups.send(call, inflatedBodyOf),
  }

  return service.handler({
    async 'POST /uploads'(call) {
      const opened = await open(call)
      return { ...opened, groups: GROUPS, compression: compression ? ['gzip'] : undefined }
    },

    'PUT /uploads/:id': (call) => write(call, bodyOf),
    'POST /uploads/group/ask': groups.ask,
    'POST /uploads/group/send': (call) => groups.send(call, bodyOf),
    ...(compression ? gzipRoutes : {}),

    async 'POST /uploads/:id/merge'(call) {
      const owner = await rules.ownerOf(call)
      const proof = parseProof(await readJson(call))
      const file = await merge(call, owner, proof)
      if (file) return file
      call.res.statusCode = 202
      call.res.setHeader('Retry-After', 1)
      return {}
    },

    async 'DELETE /uploads/:id'(call) {
      const owner = await rules.ownerOf(call)
      await folder.use((store) => store.discard(owner, call.id))
    },

    'GET /files/:id': download,
    'HEAD /files/:id': download,
  })
}
