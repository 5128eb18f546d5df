import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListPartsCommand,
  type Part,
} from '@aws-sdk/client-s3'
import type { Json } from '../http/body'
import { HttpError, notFound } from '../http/errors'
import { isId } from '../ids'
import type { Usage } from '../options'
import { parseHeader, usageOf, type Header } from '../records'
import { ifMissing, type Bucket } from './bucket'
import type { Layout } from './layout'
import { parsePart, partCount, partLength } from './parts'
import { signPart } from './presign'

/** What a client asks to upload. */
export type S3Header = Header & { partSize: number }

/** An open upload, as it is stored. */
export interface Upload extends S3Header {
  id: string
  /** The store's name for the multipart upload. A duplicate has none. */
  multipartId?: string
  /** It takes no more requests, and is left for the sweep. */
  discarded?: boolean
}

/** Multipart uploads, each with a record of what was admitted. */
export class OpenUploads {
  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
  ) {}

  async create(upload: Upload, needsBytes: boolean): Promise<void> {
    const target = this.bucket.at(this.contentKey(upload))
    const command = new CreateMultipartUploadCommand({ ...target, ContentType: 'application/octet-stream' })
    const multipartId = needsBytes ? (await this.bucket.client.send(command)).UploadId : undefined
    await this.write({ ...upload, multipartId })
  }

  write(upload: Upload): Promise<void> {
    return this.bucket.write(this.layout.upload(upload.owner, upload.id), upload)
  }

  async find(owner: string, id: unknown): Promise<Upload | undefined> {
    const upload = isId(id) ? await this.read(this.layout.upload(owner, id)) : undefined
    return upload?.discarded ? undefined : upload
  }

  /** What the owner's other uploads will add. */
  async pendingBeside({ owner, id }: Upload): Promise<Usage> {
    const sizes: number[] = []
    for await (const other of this.bucket.readEach(this.layout.folder('uploads', owner), (key) =>
      this.read(key),
    ))
      if (other.id !== id && !other.discarded) sizes.push(other.size)
    return usageOf(sizes)
  }

  /** The uploads that were opened, and got their last part, before this time. */
  async *idleSince(time: number): AsyncGenerator<Upload> {
    // A store may cut its times to whole seconds.
    const isOld = (modifiedAt: unknown): boolean => Number(modifiedAt) + 1000 < time
    for await (const { key, modifiedAt } of this.bucket.list(this.layout.folder('uploads'))) {
      const upload = isOld(modifiedAt) ? await this.read(key) : undefined
      const parts = upload?.multipartId ? await this.listParts(upload).catch(ifMissing) : undefined
      if (upload && (parts ?? []).every(({ LastModified }) => isOld(LastModified))) yield upload
    }
  }

  /** Where, and with which headers, the browser may put one part. */
  async sign(upload: Upload, json: Json): Promise<{ url: string; headers: Record<string, string> }> {
    if (!upload.multipartId) throw notFound('upload')
    const { number, length, md5 } = parsePart(json, upload)
    const part = { ...this.target(upload), PartNumber: number, ContentLength: length, ContentMD5: md5 }
    return { url: await signPart(this.bucket, part), headers: { 'Content-MD5': md5 } }
  }

  /** The numbers of the parts that need not be sent, or nothing if the store has dropped the upload. */
  async held(upload: Upload): Promise<number[] | undefined> {
    if (!upload.multipartId) return []
    const parts = await this.listParts(upload).catch(ifMissing)
    if (parts) return parts.map(({ PartNumber }) => PartNumber!)
    if (await this.isWhole(upload)) return Array.from({ length: partCount(upload) }, (_, index) => index + 1)
  }

  /** Joins the parts. Only the object proves it: the store forgets an upload that an earlier try has completed. */
  async complete(upload: Upload): Promise<void> {
    const parts = await this.listParts(upload).catch(ifMissing)
    const Parts = parts?.map(({ PartNumber, ETag }) => ({ PartNumber, ETag }))
    if (Parts) {
      if (Parts.length < partCount(upload))
        throw new HttpError(409, 'incomplete', 'Parts are missing, or not of the declared size')
      // The SDK throws for a 200 with an error in its body.
      const command = new CompleteMultipartUploadCommand({
        ...this.target(upload),
        MultipartUpload: { Parts },
      })
      await this.bucket.client.send(command).catch(ifMissing)
    }
    if (!(await this.isWhole(upload))) throw notFound('upload')
  }

  async abort(upload: Upload): Promise<void> {
    if (upload.multipartId)
      await this.bucket.client.send(new AbortMultipartUploadCommand(this.target(upload))).catch(ifMissing)
  }

  forget({ owner, id }: Upload): Promise<void> {
    return this.bucket.remove(this.layout.upload(owner, id))
  }

  async isWhole(upload: Upload): Promise<boolean> {
    return (await this.bucket.sizeOf(this.contentKey(upload))) === upload.size
  }

  /** Only parts of the right length count, so a file is never larger than what was admitted. */
  private async listParts(upload: Upload): Promise<Part[]> {
    const parts: Part[] = []
    let PartNumberMarker: string | undefined
    do {
      const page = await this.bucket.client.send(
        new ListPartsCommand({ ...this.target(upload), PartNumberMarker }),
      )
      for (const { PartNumber = 0, ETag, LastModified, Size = NaN } of page.Parts ?? [])
        if (Size === partLength(upload, PartNumber)) parts.push({ PartNumber, ETag, LastModified })
      PartNumberMarker = page.IsTruncated ? page.NextPartNumberMarker : undefined
    } while (PartNumberMarker)
    return parts
  }

  private read(key: string): Promise<Upload | undefined> {
    return this.bucket.read(key, parseHeader<Upload>)
  }

  private target(upload: Upload): { Bucket: string; Key: string; UploadId: string | undefined } {
    return { ...this.bucket.at(this.contentKey(upload)), UploadId: upload.multipartId }
  }

  private contentKey({ owner, id }: Upload): string {
    return this.layout.content(owner, id)
  }
}
