import { constants } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { union, type ByteRange, type Ranges } from '../../core/ranges'
import type { Description } from '../description'
import { writeSynced } from './durable'

/** The first line of an upload's journal. Each further line is a range that is safely on disk. */
export interface Header extends Description {
  owner: string
}

/** Not synced: until a range is recorded, there is nothing to lose. */
export function startJournal(path: string, header: Header): Promise<void> {
  return writeFile(path, JSON.stringify(header))
}

export function recordRange(path: string, range: ByteRange): Promise<void> {
  // The line break comes first, so that a line torn by a crash cannot spoil the next one.
  return writeSynced(path, `\n${JSON.stringify(range)}`, constants.O_WRONLY | constants.O_APPEND)
}

export async function readJournal(path: string): Promise<{ header: Header; ranges: Ranges } | undefined> {
  const [header, ...ranges] = (await readFile(path, 'utf8')).split('\n').map(parseLine)
  if (!header) return undefined
  return { header: header as Header, ranges: union(ranges.filter(Boolean) as ByteRange[]) }
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line)
  } catch {
    return undefined
  }
}
