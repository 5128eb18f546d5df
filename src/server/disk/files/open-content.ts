import { close, createReadStream, openSync, statSync } from 'node:fs'
import type { Readable } from 'node:stream'
import { ignore } from '../../../core/abort'

// `stream.pipe(res)` does not close its source when the download is cancelled.
const abandoned = new FinalizationRegistry<number>((descriptor) => close(descriptor, ignore))

/** False if the content is gone. Throws if it is damaged. */
export function checkContent(path: string, size: number): boolean {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats || stats.size === size) return Boolean(stats)
  throw new Error(
    `${path} is damaged: it has ${stats.size} bytes of ${size}. Uploading the same file again mends it`,
  )
}

/** With no `FileHandle`: from Node 26, one that is collected while it is open ends the process. */
export function streamContent(path: string): Readable {
  const descriptor = openSync(path, 'r')
  const stream = createReadStream(path, { fd: descriptor })
  abandoned.register(stream, descriptor, stream)
  stream.once('close', () => abandoned.unregister(stream))
  return stream
}
