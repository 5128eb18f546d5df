import { constants } from 'node:fs'
import { open, writeFile } from 'node:fs/promises'
import { union, type ByteRange, type Ranges } from '../../core/ranges'
import { LIMITS } from '../limits'
import { parseHeader, type Header } from '../records'
import { writeSynced } from './durable'

/** An upload's header on the first line. Each further line is a range that is safely on disk. */
export interface Journal {
  header: Header
  ranges: Ranges
}

/** Not synced: until a range is recorded, there is nothing to lose. */
export function startJournal(path: string, header: Header): Promise<void> {
  return writeFile(path, JSON.stringify(header))
}

export function recordRange(path: string, range: ByteRange): Promise<void> {
  // The line break comes first, so that a line torn by a crash cannot spoil the next one.
  return writeSynced(path, `\n${JSON.stringify(range)}`, constants.O_WRONLY | constants.O_APPEND)
}

/** Gives nothing if the header is damaged. It goes line by line, since a client decides how many there are. */
export async function readJournal(path: string): Promise<Journal | undefined> {
  const file = await open(path)
  try {
    let header: Header | undefined
    let ranges: ByteRange[] = []
    for await (const line of file.readLines({ autoClose: false })) {
      header ??= parseHeader(line)
      if (!header) return undefined
      const [, start, end] = /^\[(\d+),(\d+)\]$/.exec(line) ?? []
      if (Number(end) <= header.size) ranges.push([Number(start), Number(end)])
      if (ranges.length % (2 * LIMITS.rangesPerUpload) === 0) ranges = [...union(ranges)]
    }
    return header && { header, ranges: union(ranges) }
  } finally {
    await file.close()
  }
}
