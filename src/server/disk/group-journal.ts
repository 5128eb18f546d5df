import { readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { MiB } from '../../core/size'
import { hasCode } from '../http/errors'
import { createLock } from '../locks'
import { ifMissing, inFolder, syncAll, syncFolder } from './durable'
import { readEntries, writeFrame, type Entry, type FileEntry } from './journal-segment'
import type { DiskRecord } from './record'

// Linux writes files out by itself after 30 seconds, and a sync of them then costs little.
export const RETIRE_AFTER_MS = 40_000
const SEGMENT = { files: 4000, bytes: 32 * MiB, ms: 20_000 }
// Limits the journal's size, our memory and the time of a replay.
const MOST_SEGMENTS = 8

interface Segment {
  number: number
  /** What has to be synced for each file, by its id, before the segment can go. */
  files: Map<string, Likeness>
  length: number
  startedAt: number
  writtenAt: number
}

export type Likeness = Pick<DiskRecord, 'id' | 'owner' | 'size' | 'fingerprint' | 'hash' | 'slot'>

/**
 * Makes many files durable with one sync. They go into the journal first, and then to their places without
 * a sync. A start writes again what a crash has lost of them, until they are synced in the background.
 */
export class GroupJournal {
  private readonly segments: Segment[] = []
  /** The segment that takes entries. */
  private current: Segment | undefined
  private lastNumber = 0
  private readonly lock = createLock()
  private lostWrite: unknown

  /** `pathsOf` names the files and folders that hold a file. */
  constructor(
    private readonly root: string,
    private readonly pathsOf: (file: Likeness) => string[],
  ) {}

  /** Every change to such a file has to go through the journal, or a replay would undo it. */
  has(id: string): boolean {
    return this.segments.some(({ files }) => files.has(id))
  }

  /** `apply` puts the entries in their places, once they are durable here. */
  async write(entries: Entry[], apply?: () => Promise<void>): Promise<void> {
    const isFull = (): boolean => this.segments.length > MOST_SEGMENTS
    if (isFull()) await this.retire(isFull)
    await this.lock.shared('apply', async () => {
      await this.lock('append', () => this.append(entries))
      await apply?.()
    })
  }

  /** For files that are to be deleted. They are synced first, since other files may share their content. */
  async release(files: Likeness[]): Promise<void> {
    const own = files.filter(({ id }) => this.has(id))
    if (!own.length) return
    await syncAll(own.flatMap(this.pathsOf))
    await this.write(own.map(({ id }) => ({ released: id })))
    for (const segment of this.segments) for (const { id } of own) segment.files.delete(id)
  }

  /** What an earlier process has left, in its order. */
  async *replay(): AsyncGenerator<FileEntry> {
    const names = (await readdir(this.root).catch(ifMissing)) ?? []
    for (const name of names) if (name.endsWith('.spool')) await rm(join(this.root, name), { force: true })
    const numbers = names.filter((name) => /^\d+$/.test(name)).map(Number)
    const found = numbers.sort((a, b) => a - b).map(newSegment)
    const released = new Set<string>()
    for (const segment of found)
      for await (const entry of readEntries(this.pathOf(segment)))
        if ('released' in entry) released.add(entry.released)
    for (const segment of found) {
      // A process that was killed may have written it and no more.
      await syncAll([this.pathOf(segment), this.root])
      for await (const entry of readEntries(this.pathOf(segment))) {
        if ('released' in entry || released.has(entry.record.id)) continue
        enter(segment, entry.record)
        yield entry
      }
    }
    this.segments.push(...found)
    this.lastNumber = found.at(-1)?.number ?? 0
  }

  /** Retires the segments that have had their rest. */
  sweep(signal: AbortSignal): Promise<void> {
    return this.retire(({ writtenAt }) => Math.abs(Date.now() - writtenAt) >= RETIRE_AFTER_MS, signal)
  }

  /** The oldest goes first, since a later one may release its files. */
  private retire(isDue: (oldest: Segment) => boolean, signal?: AbortSignal): Promise<void> {
    return this.lock('retire', async () => {
      while (this.segments[0] && isDue(this.segments[0])) {
        const oldest = this.segments[0]
        if (this.lostWrite) throw this.lostWrite
        if (oldest === this.current) this.current = undefined
        await this.lock('apply', async () => undefined)
        await syncAll([...oldest.files.values()].flatMap(this.pathsOf), signal).catch((error: unknown) => {
          // The system tells of a failed write only once. The journal then stays, for the next start.
          if (hasCode(error, 'EIO')) this.lostWrite = error
          throw error
        })
        await rm(this.pathOf(oldest), { force: true })
        await syncFolder(this.root).catch(ifMissing)
        this.segments.shift()
      }
    })
  }

  private async append(entries: Entry[]): Promise<void> {
    if (!this.current || isComplete(this.current)) {
      this.lastNumber++
      this.current = newSegment(this.lastNumber)
      this.segments.push(this.current)
    }
    const segment = this.current
    segment.length = await inFolder(this.pathOf(segment), (path) => writeFrame(path, segment.length, entries))
    segment.writtenAt = Date.now()
    for (const entry of entries) if ('record' in entry) enter(segment, entry.record)
  }

  private pathOf({ number }: Segment): string {
    return join(this.root, String(number))
  }
}

function newSegment(number: number): Segment {
  return { number, files: new Map(), length: 0, startedAt: Date.now(), writtenAt: Date.now() }
}

function isComplete({ files, length, startedAt }: Segment): boolean {
  return files.size >= SEGMENT.files || length >= SEGMENT.bytes || Date.now() - startedAt >= SEGMENT.ms
}

function enter({ files }: Segment, { id, owner, size, fingerprint, hash, slot }: DiskRecord): void {
  files.set(id, { id, owner, size, fingerprint, hash, slot })
}
