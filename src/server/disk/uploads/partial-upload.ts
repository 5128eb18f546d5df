import { existsSync, utimesSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import { ignore } from '../../../core/abort'
import { byteCount, gaps, union, type ByteRange, type Ranges } from '../../../core/ranges'
import type { Body } from '../../http/body'
import { badRequest, hasCode, HttpError, notFound } from '../../http/errors'
import { LIMITS } from '../../limits'
import type { Header } from '../../records'
import type { Fence } from '../fence'
import { syncAll } from '../sync'
import { readJournal, recordRange, type Journal } from './journal'
import { RangeClaims } from './range-claims'
import { RunningHash } from './running-hash'
import { writeChunk } from './write-chunk'

// Longer than the pause between two chunks, also behind a proxy that gathers each one first.
const MOVING_MS = 10_000

export function pathsOf(folder: string, id: string): { part: string; journal: string } {
  return { part: join(folder, `${id}.part`), journal: join(folder, `${id}.log`) }
}

/** One unfinished upload: a file that is written in place, and a journal of the ranges that count. */
export class PartialUpload {
  readonly path: string
  /** Without `data`, which can be large, and stays in the journal. */
  readonly header: Header
  private readonly claims = new RangeClaims()
  ranges: Ranges
  /** How many requests are working on it. */
  users = 0
  movedAt = 0
  private readonly journalPath: string
  private readonly hasData: boolean
  private readonly hash: RunningHash

  constructor(
    private readonly folder: string,
    private readonly fence: Fence,
    readonly id: string,
    { header, ranges }: Journal,
    public touchedAt = Date.now(),
  ) {
    const paths = pathsOf(folder, id)
    this.path = paths.part
    this.journalPath = paths.journal
    this.header = { ...header, data: undefined }
    this.hasData = Boolean(header.data)
    this.ranges = ranges
    this.hash = new RunningHash(header.algorithm, this.path, () => this.lengthFromStart())
  }

  get missing(): number {
    return this.header.size - byteCount(this.ranges)
  }

  /** Only then does it hold the space that it still needs. */
  get isMoving(): boolean {
    return Date.now() - this.movedAt < MOVING_MS
  }

  /** Not synced: until a range is recorded, there is nothing to lose. */
  create(header: Header): void {
    this.fence.write(this.path)
    this.fence.write(this.journalPath, JSON.stringify(header))
  }

  /** Gives nothing if something else, such as a clean-up job, has deleted its files. */
  resume(): this | undefined {
    if (!existsSync(this.journalPath) || !existsSync(this.path)) return undefined
    const now = new Date()
    utimesSync(this.fence.guard(this.journalPath), now, now)
    this.touchedAt = now.getTime()
    this.hash.catchUp().catch(ignore)
    return this
  }

  async readData(): Promise<Header['data']> {
    if (!this.hasData) return undefined
    const journal = await readJournal(this.journalPath)
    if (!journal) throw new HttpError(422, 'corrupt', 'The description of the upload is damaged')
    return journal.header.data
  }

  /** Bytes that are held already are never written again, so a repeat cannot change them. */
  async write(offset: number, body: Body, reserveSpace: () => Promise<void>): Promise<void> {
    const span = this.spanOf(offset, body.length)
    const wanted = (): Ranges => gaps(this.ranges, span)
    const pieces = wanted().length ? this.moving(body.pieces, reserveSpace) : body.pieces
    const claim = await this.claims.take(wanted, { ...body, pieces })
    try {
      const [first] = claim.ranges
      const fork = first && claim.ranges.length === 1 ? this.hash.forkAt(first[0]) : undefined
      const end = await writeChunk(this.fence, this.path, span, claim, fork)
      if (body.length !== undefined && end !== span[1]) throw badRequest('The chunk is incomplete')
      if (!first || end <= first[0]) return
      const recording = recordRange(this.fence.guard(this.journalPath), [offset, end])
      const isFirst = !this.ranges.length
      await Promise.all([recording, syncAll(isFirst ? [this.folder] : [])])
      if (fork) this.hash.adopt(fork, Math.min(end, first[1]))
      this.ranges = union([...this.ranges, [offset, end]])
      this.hash.catchUp().catch(ignore)
    } catch (error) {
      asMissingUpload(error)
    } finally {
      this.touchedAt = Date.now()
      this.claims.release(claim)
    }
  }

  async verify(hash: string): Promise<void> {
    if (this.missing) throw new HttpError(409, 'incomplete', `${this.missing} bytes are missing`)
    const digest = await this.hash.digest()
    const { size } = await stat(this.path)
    if (digest !== hash || size !== this.header.size)
      throw new HttpError(422, 'corrupt', 'The stored bytes do not match the hash')
  }

  private lengthFromStart(): number {
    const [start, end] = this.ranges[0] ?? [0, 0]
    return start === 0 ? end : 0
  }

  private async *moving(pieces: Body['pieces'], reserveSpace: () => Promise<void>): AsyncGenerator<Buffer> {
    for await (const piece of pieces) {
      if (!this.isMoving) await reserveSpace()
      this.movedAt = Date.now()
      yield piece
    }
  }

  private spanOf(offset: number, length: number | undefined): ByteRange {
    const { size } = this.header
    if (length !== undefined && length > LIMITS.chunkBytes) {
      throw new HttpError(413, 'chunk-too-large', `A chunk may have at most ${LIMITS.chunkBytes} bytes`)
    }
    if (offset + (length ?? 0) > size) throw badRequest(`The chunk goes past the file's ${size} bytes`)
    const span: ByteRange = [offset, Math.min(size, offset + (length ?? LIMITS.chunkBytes))]
    const rangesAfter = union([...this.ranges, [offset, offset + (length ?? 1)]])
    if (rangesAfter.length > LIMITS.rangesPerUpload) {
      throw badRequest(`An upload may have at most ${LIMITS.rangesPerUpload} separate ranges`)
    }
    return span
  }
}

export function asMissingUpload(error: unknown): never {
  throw hasCode(error, 'ENOENT') ? notFound('upload') : error
}
