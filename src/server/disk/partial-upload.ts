import { rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { ignore } from '../../core/abort'
import { byteCount, gaps, union, type ByteRange, type Ranges } from '../../core/ranges'
import type { Body } from '../http/body'
import { badRequest, hasCode, HttpError, notFound } from '../http/errors'
import { LIMITS } from '../limits'
import { exists, syncFolder } from './durable'
import { recordRange, startJournal, type Header } from './journal'
import { RangeClaims } from './range-claims'
import { RunningHash } from './running-hash'
import { writeChunk } from './write-chunk'

/** One unfinished upload: a file that is written in place, and a journal of the ranges that count. */
export class PartialUpload {
  readonly path: string
  readonly journalPath: string
  readonly hash: RunningHash
  /** False for a duplicate, which will bring no bytes. */
  needsSpace = true
  private readonly claims = new RangeClaims()

  constructor(
    private readonly folder: string,
    readonly id: string,
    readonly header: Header,
    public ranges: Ranges = [],
    public touchedAt = Date.now(),
  ) {
    this.path = join(folder, `${id}.part`)
    this.journalPath = join(folder, `${id}.log`)
    this.hash = new RunningHash(header.algorithm, this.path, () =>
      this.ranges[0]?.[0] === 0 ? this.ranges[0][1] : 0,
    )
  }

  get missing(): number {
    return this.header.size - byteCount(this.ranges)
  }

  get isBeingWritten(): boolean {
    return this.claims.size > 0
  }

  async create(): Promise<void> {
    await Promise.all([writeFile(this.path, ''), startJournal(this.journalPath, this.header)])
  }

  /** False if something else, such as a clean-up job, has deleted its files. */
  async isOnDisk(): Promise<boolean> {
    return (await exists(this.path)) && exists(this.journalPath)
  }

  /** Bytes that are held already are never written again, so a repeat cannot change them. */
  async write(offset: number, body: Body): Promise<void> {
    const span = this.spanOf(offset, body.length)
    const claim = await this.claims.take(() => gaps(this.ranges, span), body)
    try {
      const [first] = claim.ranges
      const fork = first && claim.ranges.length === 1 ? this.hash.forkAt(first[0]) : undefined
      const end = await writeChunk(this.path, span, claim, fork)
      if (body.length !== undefined && end !== span[1]) throw badRequest('The chunk is incomplete')
      if (!first || end <= first[0]) return
      await Promise.all([
        recordRange(this.journalPath, [offset, end]),
        this.ranges.length || syncFolder(this.folder),
      ])
      if (fork) this.hash.adopt(fork, Math.min(end, first[1]))
      this.ranges = union([...this.ranges, [offset, end]])
      this.hash.catchUp().catch(ignore)
    } catch (error) {
      throw hasCode(error, 'ENOENT') ? notFound('upload') : error
    } finally {
      this.touchedAt = Date.now()
      this.claims.release(claim)
    }
  }

  async verify(hash: string): Promise<void> {
    if (this.missing) throw new HttpError(409, 'incomplete', `${this.missing} bytes are missing`)
    if ((await this.hash.digest()) !== hash || (await stat(this.path)).size !== this.header.size) {
      throw new HttpError(422, 'corrupt', 'The stored bytes do not match the hash')
    }
  }

  async remove(): Promise<void> {
    await Promise.all([rm(this.journalPath, { force: true }), rm(this.path, { force: true })])
  }

  private spanOf(offset: number, length: number | undefined): ByteRange {
    const { size } = this.header
    if (length !== undefined && length > LIMITS.chunkBytes) {
      throw new HttpError(413, 'chunk-too-large', `A chunk may have at most ${LIMITS.chunkBytes} bytes`)
    }
    if (offset + (length ?? 0) > size) throw badRequest(`The chunk goes past the file's ${size} bytes`)
    const span: ByteRange = [offset, Math.min(size, offset + (length ?? LIMITS.chunkBytes))]
    if (union([...this.ranges, [offset, offset + (length ?? 1)]]).length > LIMITS.rangesPerUpload) {
      throw badRequest(`An upload may have at most ${LIMITS.rangesPerUpload} separate ranges`)
    }
    return span
  }
}
