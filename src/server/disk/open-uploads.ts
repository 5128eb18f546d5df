import { randomBytes } from 'node:crypto'
import { mkdir, readdir, rm, stat, statfs } from 'node:fs/promises'
import { join } from 'node:path'
import { ignore } from '../../core/abort'
import { HttpError, logFailure, noSpace } from '../http/errors'
import { LIMITS } from '../limits'
import { ifMissing } from './durable'
import { readJournal, type Header } from './journal'
import { createLock } from './locks'
import { PartialUpload } from './partial-upload'

const LONGEST_SWEEP_INTERVAL_MS = 3_600_000

/** The unfinished uploads. They are few, so they are all in memory. */
export class OpenUploads {
  private readonly byId = new Map<string, PartialUpload>()
  private readonly byIdentity = new Map<string, PartialUpload>()
  private readonly lock = createLock()

  private constructor(
    private readonly folder: string,
    private readonly expireAfter: number,
  ) {}

  static async load(folder: string, expireAfter: number): Promise<OpenUploads> {
    const uploads = new OpenUploads(folder, expireAfter)
    const ids = (await readdir(folder)).flatMap(
      (name) => /^([\da-f]{32})\.(?:log|part)$/.exec(name)?.[1] ?? [],
    )
    for (const id of new Set(ids)) await uploads.recover(id)
    await uploads.sweep()
    setInterval(
      () => uploads.sweep().catch(logFailure),
      Math.min(expireAfter, LONGEST_SWEEP_INTERVAL_MS),
    ).unref()
    return uploads
  }

  /** Another owner's upload is as good as absent. */
  find(owner: string, id: string): PartialUpload | undefined {
    const upload = this.byId.get(id)
    return upload?.header.owner === owner && !this.isExpired(upload) ? upload : undefined
  }

  /** Finds the upload of the same file, or starts one. */
  open(header: Header, needsSpace: boolean): Promise<PartialUpload> {
    const identity = identityOf(header)
    return this.lock(identity, async () => {
      const found = this.byIdentity.get(identity)
      if (found && !this.isExpired(found) && (await found.isOnDisk())) {
        found.touchedAt = Date.now()
        found.hash.catchUp().catch(ignore)
        return found
      }
      if (found) await this.remove(found)
      await mkdir(this.folder, { recursive: true })
      const { bavail, bsize } = await statfs(this.folder)
      // No await from here to `add`, or two uploads could count on the same space.
      this.checkRoom(header, needsSpace ? bavail * bsize : Infinity)
      const upload = new PartialUpload(this.folder, randomBytes(16).toString('hex'), header)
      upload.needsSpace = needsSpace
      this.add(upload)
      await upload.create().catch(async (error: unknown) => {
        await this.remove(upload)
        throw error
      })
      return upload
    })
  }

  async remove(upload: PartialUpload): Promise<void> {
    if (this.byId.delete(upload.id)) this.byIdentity.delete(identityOf(upload.header))
    await upload.remove()
  }

  private add(upload: PartialUpload): void {
    this.byId.set(upload.id, upload)
    this.byIdentity.set(identityOf(upload.header), upload)
  }

  private checkRoom({ owner, size }: Header, freeBytes: number): void {
    let owned = 0
    let promised = 0
    for (const upload of this.byId.values()) {
      if (this.isExpired(upload)) continue
      if (upload.header.owner === owner) owned++
      if (upload.needsSpace) promised += upload.missing
    }
    if (owned >= LIMITS.uploadsPerOwner) {
      throw new HttpError(
        429,
        'limit',
        `An owner may have at most ${LIMITS.uploadsPerOwner} unfinished uploads`,
      )
    }
    if (promised + size > freeBytes) throw noSpace()
  }

  /** A crash can leave half of the pair of files, which then holds nothing that was acknowledged. */
  private async recover(id: string): Promise<void> {
    const paths = [join(this.folder, `${id}.log`), join(this.folder, `${id}.part`)] as const
    const [log, part] = await Promise.all(paths.map((path) => stat(path).catch(ifMissing)))
    const journal = log && part && (await readJournal(paths[0]))
    if (journal) this.add(new PartialUpload(this.folder, id, journal.header, journal.ranges, log.mtimeMs))
    else await Promise.all(paths.map((path) => rm(path, { force: true })))
  }

  private isExpired(upload: PartialUpload): boolean {
    return !upload.isBeingWritten && Date.now() - upload.touchedAt > this.expireAfter
  }

  private async sweep(): Promise<void> {
    for (const upload of this.byId.values()) if (this.isExpired(upload)) await this.remove(upload)
  }
}

function identityOf({ owner, name, path, size, lastModified, fingerprint, algorithm, key }: Header): string {
  return JSON.stringify([owner, name, path, size, lastModified, fingerprint, algorithm, key])
}
