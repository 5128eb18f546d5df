import { open, rm, type FileHandle } from 'node:fs/promises'
import { join } from 'node:path'
import { MiB } from '../../core/size'
import { noSpace } from '../http/errors'
import { newId } from '../ids'
import { inFolder } from './durable'

const BATCH_BYTES = MiB / 4

/** Where a file's content lies in a spool. */
export type Spooled = readonly [start: number, end: number]

/** The contents of one group while they arrive, so that a slow client holds no memory. */
export class Spool {
  length = 0
  /** Why the contents are not there. The rest of the body is still read, for its answer's sake. */
  failure: unknown
  private readonly path: string
  private file: FileHandle | undefined
  private batch: Buffer[] = []
  private written = 0

  /** A start clears `folder` of what a crash has left. */
  constructor(folder: string) {
    this.path = join(folder, `${newId()}.spool`)
  }

  async write(bytes: Buffer): Promise<void> {
    this.batch.push(bytes)
    this.length += bytes.length
    // Each piece may keep a far larger buffer alive.
    if (this.length - this.written >= BATCH_BYTES || this.batch.length >= 1024) await this.flush()
  }

  async readAll(): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(this.written)
    const read = await this.file?.read(bytes, 0, bytes.length, 0)
    if (read && read.bytesRead < bytes.length) throw new Error(`${this.path} was cut short`)
    return Buffer.concat([bytes, ...this.batch])
  }

  async discard(): Promise<void> {
    this.batch = []
    await this.file?.close()
    if (this.file) await rm(this.path, { force: true })
  }

  private async flush(): Promise<void> {
    const batch = this.batch.splice(0)
    const start = this.written
    this.written = this.length
    if (this.failure) return
    try {
      this.file ??= await inFolder(this.path, (path) => open(path, 'w+'))
      if ((await this.file.writev(batch, start)).bytesWritten < this.length - start) throw noSpace()
    } catch (error) {
      this.failure = error
    }
  }
}
