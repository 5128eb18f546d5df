import { parseDigest } from '../../hashing/algorithm'
import type { Proof } from '../description'
import { badRequest, HttpError, notFound } from '../http/errors'
import type { Bucket } from './bucket'
import { FinishedFiles, type FileRecord } from './finished-files'
import { idOf, isId, type Layout } from './layout'
import { OpenUploads, type Header, type Upload } from './open-uploads'

const SAME_UPLOAD = ['name', 'path', 'size', 'fingerprint', 'algorithm', 'partSize'] as const

/** The way from an open upload to a finished file. */
export class S3Store {
  readonly uploads: OpenUploads
  readonly files: FinishedFiles

  constructor(bucket: Bucket, layout: Layout) {
    this.uploads = new OpenUploads(bucket, layout)
    this.files = new FinishedFiles(bucket, layout)
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(
    header: Header,
    savedId: unknown,
  ): Promise<{ id: string; parts: number[]; original?: FileRecord } | undefined> {
    const { hash, owner } = header
    if (!hash && (await this.files.hasLookalike(header))) return undefined
    const original = hash ? await this.files.findByContent(header, hash) : undefined
    const needsBytes = !original

    const saved = await this.uploads.find(owner, savedId)
    if (saved && SAME_UPLOAD.every((field) => saved[field] === header[field])) {
      const parts = Boolean(saved.multipartId) === needsBytes && (await this.uploads.held(saved))
      if (parts) return { id: saved.id, parts, original }
      await this.uploads.discard(saved)
    }
    return { id: (await this.uploads.create(header, needsBytes)).id, parts: [], original }
  }

  /** The file's id follows from the key, so a repeat finds the same file, on whichever handler. */
  async merge(
    owner: string,
    uploadId: string,
    proof: Proof,
    announce?: (record: FileRecord) => unknown,
  ): Promise<FileRecord> {
    // With no secret to mix in, the key is what makes the id unguessable.
    if (!isId(proof.key)) throw badRequest('"key" must be 32 random hex digits')
    const id = idOf(owner, proof.key)
    const [upload, earlier] = await Promise.all([this.uploads.find(owner, uploadId), this.files.read(id)])
    const record = earlier ?? (await this.finish(id, upload, proof, Boolean(announce)))
    if (record.hash !== proof.hash) throw new HttpError(409, 'conflict', 'This was merged with another hash')
    if (upload) await this.uploads.forget(upload)
    if (!record.unannounced || !announce) return record
    const announced = { ...record, unannounced: undefined, result: await announce(record) }
    await this.files.update(announced)
    return announced
  }

  private async finish(
    id: string,
    upload: Upload | undefined,
    { hash, data = upload?.data }: Proof,
    unannounced: boolean,
  ): Promise<FileRecord> {
    if (!upload) throw notFound('upload')
    const { owner, name, size, type, path, fingerprint, algorithm } = upload
    if (!parseDigest(hash, algorithm)) throw badRequest(`"hash" must be a hex digest made with ${algorithm}`)

    const original = upload.multipartId ? undefined : await this.files.findByContent(upload, hash)
    if (upload.multipartId) await this.uploads.complete(upload)
    else if (!original) throw notFound('upload')

    const content = original?.content ?? upload.id
    const record = {
      id,
      owner,
      name,
      size,
      type,
      path,
      fingerprint,
      algorithm,
      hash,
      data,
      content,
      unannounced,
    }
    await this.files.add(record, original)
    return record
  }
}
