import { gaps, type ByteRange, type Ranges } from '../core/ranges'
import { fingerprint } from '../hashing/fingerprint'
import { fieldsOf, fileOf, rangesOf, type Merged } from './answers'
import { Broken, demand } from './findings'
import type { Answer, Request } from './http'
import { CHUNK, proofOf, type Sample } from './sample'
import type { Server } from './server'

/** An upload, as the server described it at opening. */
export interface Upload {
  sample: Sample
  route: string
  held: Ranges
  duplicate: boolean
  /** Set once an opening or a chunk has been answered with the finished file. */
  file?: Merged
  answer: Answer
}

const routeTo = (kind: string, id: unknown): string => `/${kind}/${encodeURIComponent(String(id))}`

export async function descriptionOf({ name, bytes, lastModified, algorithm }: Sample): Promise<object> {
  return {
    ...{ name, size: bytes.length, type: 'application/octet-stream', lastModified },
    ...{ fingerprint: await fingerprint(new Blob([bytes as BlobPart])), algorithm, data: {} },
  }
}

/** The component's steps. Those named `try…` give any answer; the others demand a right one. */
export class Client {
  /** The routes of the uploads and files that the check has made, and that may still be there. */
  readonly stored = new Set<string>()

  constructor(readonly server: Server) {}

  async tryOpen(sample: Sample, more?: object): Promise<Answer> {
    const body = { ...(await descriptionOf(sample)), ...more }
    const answer = await this.server.ask({ method: 'POST', url: this.server.urlOf('/uploads'), body })
    if (answer.ok && answer.data?.id) this.stored.add(routeTo('uploads', answer.data.id))
    return answer
  }

  async open(sample: Sample, more?: object): Promise<Upload> {
    // As in the component, a small file comes with its hash and key.
    const proof = sample.bytes.length <= 2 * CHUNK ? proofOf(sample) : {}
    let answer = await this.tryOpen(sample, { ...proof, ...more })
    if (answer.data?.needsHash) answer = await this.tryOpen(sample, { hash: proofOf(sample).hash })
    const { id, duplicate, file } = fieldsOf(answer, '{"id":"…","ranges":[…]}')
    demand(typeof id === 'string' && id, answer, 'an upload whose "id" is a string')
    const route = routeTo('uploads', id)
    const upload: Upload = { sample, route, held: rangesOf(answer), duplicate: Boolean(duplicate), answer }
    if (file) upload.file = this.noteFile(upload, answer, file)
    return upload
  }

  async trySend(upload: Upload, [start, end]: ByteRange, more?: Partial<Request>): Promise<Answer> {
    const url = this.server.urlOf(upload.route, { offset: String(start) })
    const body = upload.sample.bytes.subarray(start, end)
    const answer = await this.server.ask({ method: 'PUT', url, body, ...more })
    if (answer.ok && answer.data?.file) upload.file = this.noteFile(upload, answer, answer.data.file)
    return answer
  }

  async send(upload: Upload, ...chunks: ByteRange[]): Promise<void> {
    for (const chunk of chunks) rangesOf(await this.trySend(upload, chunk))
  }

  async tryMerge(upload: Upload): Promise<Answer> {
    const url = this.server.urlOf(`${upload.route}/merge`)
    const body = { ...proofOf(upload.sample), data: {} }
    const answer = await this.server.ask({ method: 'POST', url, body })
    if (answer.ok && answer.data?.id) this.noteFile(upload, answer, answer.data)
    return answer
  }

  /** Also compares the file's bytes, if they can be downloaded. */
  async merge(upload: Upload): Promise<Merged> {
    const file = upload.file ?? fileOf(await this.tryMerge(upload))
    await this.compare(file, upload.sample)
    return file
  }

  /** Sends what the server lacks, and merges. */
  async finish(upload: Upload): Promise<Merged> {
    const size = upload.sample.bytes.length
    if (upload.duplicate || upload.file) return this.merge(upload)
    if (!size) await this.send(upload, [0, 0])
    for (const [from, to] of gaps(upload.held, [0, size])) {
      for (let start = from; start < to; start += CHUNK)
        await this.send(upload, [start, Math.min(start + CHUNK, to)])
    }
    return this.merge(upload)
  }

  async upload(sample: Sample, more?: object): Promise<Merged> {
    return this.finish(await this.open(sample, more))
  }

  /** False if the file is on another origin, or is not served. Throws if its bytes are wrong. */
  async compare({ url }: Merged, { bytes }: Sample): Promise<boolean> {
    if (new URL(url).origin !== this.server.target.url.origin) return false
    const answer = await this.server.ask({ method: 'GET', url })
    if (answer.status !== 200) return false
    if (answer.bytes.equals(bytes)) return true
    // A page or JSON in place of the file asks for a sign-in, or is an app's answer to any unknown path.
    if (!answer.ok || typeof answer.data === 'object') return false
    throw new Broken(answer, `the ${bytes.length} bytes that were sent`, `${answer.bytes.length} other bytes`)
  }

  /** Discards an upload, or deletes a file. False if the server does not. */
  async remove(route: string, server = this.server): Promise<boolean> {
    const { ok } = await server.ask({ method: 'DELETE', url: server.urlOf(route) })
    if (ok) this.stored.delete(route)
    return ok
  }

  /** For an upload that the server has called spoilt or gone, and so should have dropped by itself. */
  async abandon({ route }: Upload): Promise<void> {
    await this.remove(route)
    this.stored.delete(route)
  }

  delete(file: Merged): Promise<boolean> {
    return this.remove(routeTo('files', file.id))
  }

  /** For a file that came to be without an upload. */
  noteStored(file: Merged): Merged {
    this.stored.add(routeTo('files', file.id))
    return file
  }

  private noteFile(
    { route, sample, duplicate }: Upload,
    answer: Answer,
    fields: { id?: unknown; name?: unknown },
  ): Merged {
    // All empty files are alike, so a server may answer with one that its user stored. That one must stay.
    const foreign = !sample.bytes.length && (duplicate || fields.name) && fields.name !== sample.name
    if (fields.id && !foreign) this.stored.add(routeTo('files', fields.id))
    this.stored.delete(route)
    return fileOf(answer, fields)
  }
}
