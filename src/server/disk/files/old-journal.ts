import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { readdir, readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { isNoSpace } from '../../http/errors'
import { inTurns } from '../../turns'
import { ifMissing, readText } from '../read'
import { syncAll } from '../sync'
import type { Parts } from './commits'
import type { DiskRecord } from './record-files'

const LENGTH_BYTES = 4
const HEAD_BYTES = LENGTH_BYTES + 32

type Line = { record: DiskRecord; hasContent: boolean } | { released: string }
type Entry = { record: DiskRecord; content?: Buffer } | { released: string }

/** Version 2 synced a group's files only in a journal, so after a power cut they may be nowhere else. */
export class OldJournal {
  /** The content path of each file that found no room, by its id. */
  readonly lost = new Map<string, string>()
  private readonly root: string
  private readonly files = new Map<string, { text: string; contentPath: string }>()

  constructor(
    directory: string,
    private readonly parts: Parts,
  ) {
    this.root = join(directory, 'journal')
  }

  /** Writes again what is missing or spoilt, and nothing else. */
  async replay(): Promise<void> {
    const { fence, records, contents } = this.parts
    await this.readLatestRecords()
    const needed = new Set([...this.files.values()].map(({ contentPath }) => contentPath))
    const unwritten = new Set<string>()
    for await (const entry of inTurns(this.entries())) {
      if ('released' in entry || !entry.content) continue
      const { record, content } = entry
      const path = contents.path(record)
      // Content that the journal has only in part was never acknowledged.
      if (!needed.has(path) || digestOf(content, record.algorithm) !== record.hash) continue
      const isRight = contents.isWhole(record) && readFileSync(path).equals(content)
      if (!isRight && !tryWriting(() => fence.write(path, content))) unwritten.add(path)
    }
    for await (const [id, { text, contentPath }] of inTurns(this.files)) {
      const needsWriting = existsSync(contentPath) && readText(records.path(id)) !== text
      const isWritten = !needsWriting || tryWriting(() => fence.write(records.path(id), text))
      if (isWritten && !unwritten.has(contentPath)) this.lost.delete(id)
      else this.lost.set(id, contentPath)
    }
  }

  /** Only after a replay that has lost nothing. */
  async remove(): Promise<void> {
    if (!existsSync(this.root)) return
    const { fence, records, contents } = this.parts
    const paths = [records.root, contents.root]
    for (const [id, { contentPath }] of this.files)
      paths.push(records.path(id), contentPath, dirname(contentPath))
    await syncAll(paths)
    // All at once, since an early segment without the later ones would undo them.
    const trash = join(fence.changes, 'journal')
    fence.rename(this.root, trash)
    await syncAll([dirname(this.root)])
    await fence.removeAll(trash)
    this.files.clear()
  }

  private async readLatestRecords(): Promise<void> {
    const { fence, contents } = this.parts
    for await (const entry of inTurns(this.entries())) {
      const id = 'released' in entry ? entry.released : entry.record.id
      const wasDeletedSince = existsSync(join(fence.changes, `${id}.remove`))
      if ('released' in entry || wasDeletedSince) this.files.delete(id)
      else
        this.files.set(id, { text: JSON.stringify(entry.record), contentPath: contents.path(entry.record) })
    }
  }

  private async *entries(): AsyncGenerator<Entry> {
    const names = (await readdir(this.root).catch(ifMissing)) ?? []
    const segments = names.filter((name) => /^\d+$/.test(name)).sort((a, b) => Number(a) - Number(b))
    for (const name of segments) yield* parseSegment(await readFile(join(this.root, name)))
  }
}

/** Stops at a frame that a crash has torn. */
function* parseSegment(bytes: Buffer): Generator<Entry> {
  let position = 0
  function take(length: number): Buffer {
    position += length
    return bytes.subarray(position - length, position)
  }
  while (position + HEAD_BYTES <= bytes.length) {
    const head = take(HEAD_BYTES)
    const json = take(head.readUInt32BE())
    if (digestOf(json, 'sha256') !== head.toString('hex', LENGTH_BYTES)) return
    for (const line of JSON.parse(json.toString()) as Line[]) {
      if ('record' in line && line.hasContent) yield { record: line.record, content: take(line.record.size) }
      else yield line
    }
  }
}

function digestOf(bytes: Buffer, algorithm: string): string {
  return createHash(algorithm).update(bytes).digest('hex')
}

/** False if there is no room. */
function tryWriting(write: () => void): boolean {
  try {
    write()
    return true
  } catch (error) {
    if (isNoSpace(error)) return false
    throw error
  }
}
