import { constants, createReadStream } from 'node:fs'
import { union, type ByteRange, type Ranges } from '../../../core/ranges'
import { LIMITS } from '../../limits'
import { parseHeader, type Header } from '../../records'
import { writeSynced } from '../sync'

/** An upload's header on the first line. Each further line is a range that is safely on disk. */
export interface Journal {
  header: Header
  ranges: Ranges
}

export function recordRange(path: string, range: ByteRange): Promise<void> {
  // The line break comes first, so that a line torn by a crash cannot spoil the next one.
  return writeSynced(path, `\n${JSON.stringify(range)}`, constants.O_WRONLY | constants.O_APPEND)
}

/** Gives nothing if the header is damaged. It goes line by line, since a client decides how many there are. */
export async function readJournal(path: string): Promise<Journal | undefined> {
  let header: Header | undefined
  let ranges: ByteRange[] = []
  for await (const line of linesOf(path)) {
    header ??= parseHeader(line)
    if (!header) return undefined
    const [, start, end] = /^\[(\d+),(\d+)\]$/.exec(line) ?? []
    if (Number(end) <= header.size) ranges.push([Number(start), Number(end)])
    if (ranges.length % (2 * LIMITS.rangesPerUpload) === 0) ranges = [...union(ranges)]
  }
  return header && { header, ranges: union(ranges) }
}

/** Not `readLines`, which from Node 24 also splits at U+2028. JSON leaves that character as it is. */
async function* linesOf(path: string): AsyncGenerator<string> {
  let rest = ''
  for await (const text of createReadStream(path, 'utf8')) {
    const lines = `${rest}${text}`.split('\n')
    rest = lines.pop()!
    yield* lines
  }
  yield rest
}
