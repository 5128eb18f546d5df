import type { Client } from './client'
import { assertResponse, assertSupported } from './errors'
import { assertGzipRoute, compressedRequest, type Compress } from './gzip'
import type { HttpResponse } from './http'
import { parseBody, parseFile, type MergedFile } from './responses'
import { createSample, descriptionOf, hashAndKeyOf, SMALL_SIZE, type Sample } from './sample'

/** One file of a group, and the bytes that are sent for it, if any. */
export interface Member {
  sample: Sample
  bytes?: Buffer
}

export function withBytes(sample: Sample): Member {
  return { sample, bytes: sample.bytes }
}

/** What a response says about one file. */
export interface Entry {
  file?: MergedFile
  duplicate: boolean
  pending: boolean
  errorCode?: unknown
  response: HttpResponse
}

/** The component's steps for many small files. */
export class GroupClient {
  private constructor(
    private readonly client: Client,
    /** The response in which the server offered groups. */
    readonly offer: HttpResponse,
  ) {}

  /** Uploads a file to learn whether the server has groups. Throws `UnsupportedError` if it has not. */
  static async connect(client: Client): Promise<GroupClient> {
    const upload = await client.open(createSample(SMALL_SIZE))
    await client.finish(upload)
    const { groups } = upload.response.data
    assertSupported(groups)
    const limits = [groups.files, groups.bytes, groups.fileBytes]
    const isValid = limits.every((limit) => Number.isSafeInteger(limit) && limit > 0)
    assertResponse(isValid, upload.response, '"groups" with the numbers "files", "bytes" and "fileBytes"')
    return new GroupClient(client, upload.response)
  }

  async ask(samples: Sample[]): Promise<Entry[]> {
    const files = await Promise.all(samples.map(manifestEntryOf))
    const { server } = this.client
    const url = server.urlOf('/uploads/group/ask')
    const response = await server.request({ method: 'POST', url, body: { files } })
    return this.readEntries(response, samples.length)
  }

  /** Returns any response, unless it says that the route for compressed groups is missing. */
  async trySend(members: Member[], compress?: Compress): Promise<HttpResponse> {
    const { server } = this.client
    const url = server.urlOf('/uploads/group/send')
    const body = await encodeGroup(members)
    if (!compress) return server.request({ method: 'POST', url, body })

    const response = await server.request({ method: 'POST', ...compressedRequest(url, body, compress) })
    assertGzipRoute(response)
    return response
  }

  /** Sends the files, and waits for those that are pending. */
  async send(members: Member[], compress?: Compress): Promise<Entry[]> {
    const entries = await this.sendOnce(members, compress)
    const finalEntries: Entry[] = []
    for (const [index, { sample }] of members.entries()) {
      const entry = await this.pollWhilePending(entries[index]!, sample)
      finalEntries.push(entry)
    }
    return finalEntries
  }

  /** Returns the entry's file, and verifies its bytes if they can be downloaded. */
  async verifyFile({ file, response }: Entry, sample: Sample): Promise<MergedFile> {
    assertResponse(file, response, `{"file":{…}} for ${sample.name}`)
    await this.client.verifyDownload(file, sample)
    return file
  }

  /** A pending file is sent again without its bytes. */
  private async pollWhilePending(first: Entry, sample: Sample): Promise<Entry> {
    const deadline = Date.now() + this.client.server.timeout
    let entry = first
    while (entry.pending) {
      assertResponse(Date.now() < deadline, entry.response, 'a file or an error, not "pending" forever')
      const entries = await this.sendOnce([{ sample }])
      entry = entries[0]!
    }
    return entry
  }

  private async sendOnce(members: Member[], compress?: Compress): Promise<Entry[]> {
    const response = await this.trySend(members, compress)
    return this.readEntries(response, members.length)
  }

  private readEntries(response: HttpResponse, count: number): Entry[] {
    const { files } = parseBody(response, '{"files":[…]}')
    const isObjectList = Array.isArray(files) && files.every((entry) => entry && typeof entry === 'object')
    const expected = `"files": an object for each of the ${count} files`
    assertResponse(isObjectList && files.length === count, response, expected)

    const entries: Entry[] = []
    for (const fields of files) {
      const file = fields.file ? parseFile(response, fields.file) : undefined
      if (file) this.client.recordFile(file.id)
      entries.push({
        file,
        duplicate: Boolean(fields.duplicate),
        pending: Boolean(fields.pending),
        errorCode: fields.error?.code,
        response,
      })
    }
    return entries
  }
}

async function manifestEntryOf(sample: Sample): Promise<object> {
  const description = await descriptionOf(sample)
  return { ...description, ...hashAndKeyOf(sample) }
}

/** The body of a `send` request: the manifest's length, the manifest, and then the files' bytes. */
async function encodeGroup(members: Member[]): Promise<Buffer> {
  const files: object[] = []
  const contents: Buffer[] = []
  for (const { sample, bytes } of members) {
    const entry = await manifestEntryOf(sample)
    files.push({ ...entry, sent: Boolean(bytes) })
    if (bytes) contents.push(bytes)
  }
  const manifest = Buffer.from(JSON.stringify({ files }))
  const length = Buffer.alloc(4)
  length.writeUInt32BE(manifest.length)
  return Buffer.concat([length, manifest, ...contents])
}
