import type { IncomingMessage } from 'node:http'
import { parseInline, parseProof, type Proof } from './description'
import { openContent } from './disk/content'
import { useFolder } from './disk/tenancy'
import { Groups } from './groups/groups'
import { bodyFrom, bodyOf, readJson } from './http/body'
import { sendDownload } from './http/download'
import { badRequest, notFound } from './http/errors'
import type { Call } from './http/mount'
import { SlowMerges } from './http/slow-merges'
import { idOf } from './ids'
import { GROUPS } from './limits'
import type { UploadHandler, UploadHandlerOptions } from './options'
import { createRules } from './rules'
import { Service } from './service'

/** A server for the native protocol, which stores files in a folder. */
export function createUploadHandler<Req = IncomingMessage>(
  options: UploadHandlerOptions<Req>,
): UploadHandler {
  const rules = createRules(options)
  if (typeof options.directory !== 'string' || !options.directory)
    throw new TypeError('"directory" must be the path of a folder')
  const folder = useFolder(options.directory, rules)
  const service = new Service(options, rules, folder)
  const merges = new SlowMerges()
  const groups = new Groups(rules, folder, (call, store) => service.termsOf(call, store))

  /** Gives nothing while the merge is still at work. The client then asks the merge route. */
  const merge = (call: Call<Req>, owner: string, proof: Proof): Promise<object | undefined> =>
    merges.join(idOf(owner, call.id, proof.key, proof.hash), () => service.merge(call, owner, proof))

  async function download(call: Call<Req>): Promise<void> {
    const file = await service.downloadable(call)
    const content = await openContent(file.location, file.size)
    if (!content) throw notFound('file')
    await sendDownload(call.req, call.res, file, content).finally(() => content.close())
  }

  async function open(call: Call<Req>): Promise<object> {
    const { header, json, admit } = await rules.readOpening(call)
    const { owner, size, hash, key } = header
    const inline = parseInline(json, header)
    const mergeAtOnce = async (id: string): Promise<object> => ({
      id,
      ranges: [[0, size]],
      file: await merge({ ...call, id }, owner, { hash: hash!, key }),
    })
    // A repeated request finds the file that it made itself, which is no duplicate and needs no more room.
    // An empty file does not count, since its client would go on to send its one chunk.
    const merged = size && (await folder.use((store) => store.mergedBefore(owner, header)))
    if (merged) return mergeAtOnce(merged.id)

    const begun = await folder.use((store) => store.begin(header, admit))
    if (!begun) return { needsHash: true }
    const { id, ranges, original } = begun
    if (!inline || original) return { id, ranges, duplicate: original && { name: original.name } }
    await folder.use(({ uploads }) => uploads.write(owner, id, 0, bodyFrom(inline)))
    return mergeAtOnce(id)
  }

  async function write(call: Call<Req>): Promise<object> {
    const owner = await rules.ownerOf(call)
    const { header, ranges, missing } = await folder.use(({ uploads }) =>
      uploads.write(owner, call.id, offsetOf(call.query), bodyOf(call)),
    )
    const { hash, key } = header
    return { ranges, file: hash && key && !missing ? await merge(call, owner, { hash, key }) : undefined }
  }

  return service.handler({
    'POST /uploads': async (call) => ({ ...(await open(call)), groups: GROUPS }),
    'PUT /uploads/:id': write,
    'POST /uploads/group/ask': (call) => groups.ask(call),
    'POST /uploads/group/send': (call) => groups.send(call),

    async 'POST /uploads/:id/merge'(call) {
      const file = await merge(call, await rules.ownerOf(call), parseProof(await readJson(call)))
      if (!file) call.res.setHeader('Retry-After', 1).statusCode = 202
      return file ?? {}
    },

    async 'DELETE /uploads/:id'(call) {
      const owner = await rules.ownerOf(call)
      await folder.use((store) => store.discard(owner, call.id))
    },

    'GET /files/:id': download,
    'HEAD /files/:id': download,
  })
}

function offsetOf(query: URLSearchParams): number {
  const offset = query.getAll('offset').join()
  if (!/^\d{1,15}$/.test(offset)) throw badRequest('"offset" must be a whole number of bytes')
  return Number(offset)
}
