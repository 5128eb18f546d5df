import { createHash } from 'node:crypto'
import { open, readFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { ignore } from '../../core/abort'
import { noSpace } from '../http/errors'
import { syncFolder } from './durable'
import type { DiskRecord } from './record'

/** A file's latest record, with its content if that is new. */
export interface FileEntry {
  record: DiskRecord
  content?: Buffer
}

/** `released` ends the journal's care for the file with that id. */
export type Entry = FileEntry | { released: string }

type Line = { record: DiskRecord; hasContent: boolean } | { released: string }

const HEAD_BYTES = 4 + 32

/** Writes one frame at `position`, and gives its end once it is on the disk. */
export async function writeFrame(path: string, position: number, entries: Entry[]): Promise<number> {
  const lines = entries.map((entry): Line =>
    'record' in entry ? { record: entry.record, hasContent: Boolean(entry.content) } : entry,
  )
  const json = Buffer.from(JSON.stringify(lines))
  const head = Buffer.alloc(HEAD_BYTES)
  head.writeUInt32BE(json.length)
  digestOf(json).copy(head, 4)
  const pieces = [head, json, ...entries.flatMap((entry) => ('record' in entry && entry.content) || [])]
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0)
  const file = await open(path, position ? 'r+' : 'w')
  try {
    if ((await file.writev(pieces, position)).bytesWritten < length) throw noSpace()
    await Promise.all([file.datasync(), position || syncFolder(dirname(path))])
    return position + length
  } catch (error) {
    await file.truncate(position).catch(ignore)
    throw error
  } finally {
    await file.close()
  }
}

/** Stops at a frame that a crash has torn. Content is as it lies there, and has yet to be verified. */
export async function* readEntries(path: string): AsyncGenerator<Entry> {
  const bytes = await readFile(path)
  let position = 0
  const take = (length: number): Buffer => {
    const start = position
    position += length
    return bytes.subarray(start, position)
  }
  while (position + HEAD_BYTES <= bytes.length) {
    const head = take(HEAD_BYTES)
    const json = take(head.readUInt32BE())
    if (!digestOf(json).equals(head.subarray(4))) return
    for (const line of JSON.parse(json.toString()) as Line[])
      yield 'record' in line && line.hasContent ? { ...line, content: take(line.record.size) } : line
  }
}

function digestOf(json: Buffer): Buffer {
  return createHash('sha256').update(json).digest()
}
