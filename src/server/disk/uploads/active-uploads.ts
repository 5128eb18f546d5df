import { statfs } from 'node:fs/promises'
import { noSpace } from '../../http/errors'
import type { PartialUpload } from './partial-upload'

// Counted in ranges: 2,000 ordinary uploads, or 20 that are in as many pieces as the limit allows.
const CAPACITY = 200_000
const WEIGHT_OF_HEADER = 100

/** The uploads that are in memory: those in use, and the latest others, whose running hash is worth keeping. */
export class ActiveUploads {
  private readonly byId = new Map<string, PartialUpload>()

  constructor(private readonly folder: string) {}

  get(id: string): PartialUpload | undefined {
    return this.byId.get(id)
  }

  /** Adds an upload, or marks it as the latest. */
  add(upload: PartialUpload): void {
    this.byId.delete(upload.id)
    this.byId.set(upload.id, upload)
    this.trim()
  }

  delete(id: string): void {
    this.byId.delete(id)
  }

  /** Throws unless the disk has room for these bytes, beside all that the moving uploads still need. */
  async reserve(bytes: number, upload?: PartialUpload): Promise<void> {
    const { bavail, bsize, blocks } = await statfs(this.folder)
    // No await from here on, or two uploads could count on the same space.
    let needed = bytes
    for (const other of this.byId.values()) if (other !== upload && other.isMoving) needed += other.missing
    // Some network mounts report no size at all.
    if (blocks && bytes && needed > bavail * bsize) throw noSpace()
    if (upload) upload.movedAt = Date.now()
  }

  private trim(): void {
    const weightOf = ({ ranges }: PartialUpload): number => WEIGHT_OF_HEADER + ranges.length
    let weight = 0
    for (const upload of this.byId.values()) weight += weightOf(upload)
    for (const upload of this.byId.values()) {
      if (weight <= CAPACITY) return
      if (upload.users) continue
      this.byId.delete(upload.id)
      weight -= weightOf(upload)
    }
  }
}
