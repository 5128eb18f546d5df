import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListPartsCommand,
  type CompletedPart,
} from '@aws-sdk/client-s3'
import { randomBytes } from 'node:crypto'
import type { Description } from '../description'
import type { Json } from '../http/body'
import { HttpError, notFound } from '../http/errors'
import { ifMissing, type Bucket } from './bucket'
import { isId, type Layout } from './layout'
import { parsePart, partCount, partLength } from './parts'
import { signPart } from './presign'

/** What a client asks to upload. */
export type Header = Description & { owner: string; partSize: number }

/** An open upload, as it is stored. */
export interface Upload extends Header {
  id: string
  /** The store's name for the multipart upload. A duplicate has none. */
  multipartId?: string
}

/** Multipart uploads, each with a record of what was admitted. */
export class OpenUploads {
  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
  ) {}

  async create(header: Header, needsBytes: boolean): Promise<Upload> {
    const upload: Upload = { ...header, id: randomBytes(16).toString('hex') }
    if (needsBytes) {
      const target = this.bucket.at(this.contentKey(upload))
      const command = new CreateMultipartUploadCommand({ ...target, ContentType: 'application/octet-stream' })
      upload.multipartId = (await this.bucket.client.send(command)).UploadId
    }
    await this.bucket.write(this.layout.upload(upload.owner, upload.id), upload)
    return upload
  }

  async find(owner: string, id: unknown): Promise<Upload | undefined> {
    return isId(id) ? this.bucket.read(this.layout.upload(owner, id)) : undefined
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
    const Parts = await this.listParts(upload).catch(ifMissing)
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

  async discard(upload: Upload): Promise<void> {
    if (upload.multipartId)
      await this.bucket.client.send(new AbortMultipartUploadCommand(this.target(upload))).catch(ifMissing)
    await this.forget(upload)
  }

  forget({ owner, id }: Upload): Promise<void> {
    return this.bucket.remove(this.layout.upload(owner, id))
  }

  /** Only parts of the right length count, so a file is never larger than what was admitted. */
  private async listParts(upload: Upload): Promise<CompletedPart[]> {
    const parts: CompletedPart[] = []
    let PartNumberMarker: string | undefined
    do {
      const page = await this.bucket.client.send(
        new ListPartsCommand({ ...this.target(upload), PartNumberMarker }),
      )
      for (const { PartNumber = 0, ETag, Size = NaN } of page.Parts ?? [])
        if (Size === partLength(upload, PartNumber)) parts.push({ PartNumber, ETag })
      PartNumberMarker = page.IsTruncated ? page.NextPartNumberMarker : undefined
    } while (PartNumberMarker)
    return parts
  }

  private async isWhole(upload: Upload): Promise<boolean> {
    return (await this.bucket.sizeOf(this.contentKey(upload))) === upload.size
  }

  private target(upload: Upload): { Bucket: string; Key: string; UploadId: string | undefined } {
    return { ...this.bucket.at(this.contentKey(upload)), UploadId: upload.multipartId }
  }

  private contentKey({ owner, id }: Upload): string {
    return this.layout.content(owner, id)
  }
}
