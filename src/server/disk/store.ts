import type { Description, Proof } from '../description'
import { hasCode, HttpError, notFound } from '../http/errors'
import { FinishedFiles, type FileRecord } from './finished-files'
import { openFolder, type Folder } from './folder'
import { createLock } from './locks'
import { OpenUploads } from './open-uploads'
import type { PartialUpload } from './partial-upload'

/** Tells the app of a new file, and gives what the client is to know. */
export type Announce = (record: FileRecord) => unknown

/** The way from an open upload to a finished file. */
export class DiskStore {
  readonly files: FinishedFiles
  private readonly lock = createLock()

  private constructor(
    private readonly folder: Folder,
    readonly uploads: OpenUploads,
  ) {
    this.files = new FinishedFiles(folder)
  }

  static async open(directory: string, expireAfter: number): Promise<DiskStore> {
    const folder = await openFolder(directory)
    return new DiskStore(folder, await OpenUploads.load(folder.uploads, expireAfter))
  }

  /** Gives nothing if only the hash can tell whether the file is a duplicate. */
  async begin(
    owner: string,
    description: Description,
  ): Promise<{ upload: PartialUpload; original?: FileRecord } | undefined> {
    const header = { ...description, owner }
    const { hash } = description
    if (!hash && (await this.files.hasLookalike(header))) return undefined
    const original = hash ? await this.files.findByContent({ ...header, hash }) : undefined
    return { upload: await this.uploads.open(header, !original), original }
  }

  /** The file's id follows from the key, or else the upload, so a repeat finds the same file. */
  merge(owner: string, uploadId: string, proof: Proof, announce?: Announce): Promise<FileRecord> {
    const id = this.folder.fileId(owner, proof.key ?? uploadId)
    return this.lock(`upload ${uploadId}`, () =>
      this.lock(id, async () => {
        const upload = this.uploads.find(owner, uploadId)
        const record =
          (await this.files.read(id)) ?? (await this.finish(id, upload, proof, Boolean(announce)))
        if (record.hash !== proof.hash)
          throw new HttpError(409, 'conflict', 'This was merged with another hash')
        if (upload) await this.uploads.remove(upload)
        if (!record.unannounced || !announce) return record
        const announced = { ...record, unannounced: undefined, result: await announce(record) }
        await this.files.update(announced)
        return announced
      }),
    )
  }

  async hasMerged(owner: string, key: string): Promise<boolean> {
    return Boolean(await this.files.read(this.folder.fileId(owner, key)))
  }

  discard(owner: string, uploadId: string): Promise<void> {
    return this.lock(`upload ${uploadId}`, async () => {
      const upload = this.uploads.find(owner, uploadId)
      if (!upload) throw notFound('upload')
      await this.uploads.remove(upload)
    })
  }

  delete(owner: string, id: string): Promise<void> {
    return this.lock(id, async () => {
      const record = await this.files.read(id)
      if (record?.owner !== owner) throw notFound('file')
      await this.files.remove(record)
    })
  }

  private async finish(
    id: string,
    upload: PartialUpload | undefined,
    { hash, data = upload?.header.data }: Proof,
    unannounced: boolean,
  ): Promise<FileRecord> {
    if (!upload) throw notFound('upload')
    const { owner, name, size, type, path, fingerprint, algorithm } = upload.header
    const record = { id, owner, name, size, type, path, fingerprint, algorithm, hash, data, unannounced }
    await this.files.add(record, async () => {
      await upload.verify(hash).catch(async (error: unknown) => {
        // Held bytes cannot be replaced, so a spoilt upload has to go.
        if (hasCode(error, 'corrupt', 'ENOENT')) await this.uploads.remove(upload)
        throw hasCode(error, 'ENOENT') ? notFound('upload') : error
      })
      return upload.path
    })
    return record
  }
}
