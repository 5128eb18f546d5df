import { createLimiter } from '../core/limiter'
import { nextMacrotask } from '../core/next-macrotask'
import { MiB } from '../core/size'
import type { HashAlgorithm } from '../core/types'
import { readContents, type Content } from '../hashing/contents'
import { hashBytes } from '../hashing/in-page'
import { hashInWorker } from '../hashing/worker-pool'
import { needsEditGuard } from './edit-guard'

// One file keeps the bytes of its whole read in memory. With no worker, they are also hashed in one task.
const MAX_READ_SIZE = 2 * MiB
const READS_AT_ONCE = 2

/** One read of several files. */
interface JointRead {
  blobs: Blob[]
  size: number
  algorithm: HashAlgorithm
  contents: Promise<Content[]>
}

// With more at once, the first files would be ready no sooner than the last.
const reads = /* @__PURE__ */ createLimiter(() => READS_AT_ONCE)
/** The read that has not started yet. */
let nextRead: JointRead | undefined

/** Reads and hashes a small file together with those that come before the read starts. */
export async function readSmallFile(blob: Blob, algorithm: HashAlgorithm): Promise<Content> {
  const readAlone = async (): Promise<Content> => (await readTogether([blob], algorithm))[0]!
  // Where a file that has changed is still read, its new length would shift the files after it.
  if (needsEditGuard()) return readAlone()

  if (nextRead?.algorithm !== algorithm || nextRead.size + blob.size > MAX_READ_SIZE) {
    nextRead = scheduleRead(algorithm)
  }
  const index = nextRead.blobs.length
  nextRead.blobs.push(blob)
  nextRead.size += blob.size
  // One file that has changed fails the read of them all.
  return nextRead.contents.then((contents) => contents[index]!, readAlone)
}

function scheduleRead(algorithm: HashAlgorithm): JointRead {
  const blobs: Blob[] = []
  const contents = reads.run(async () => {
    await new Promise<void>(nextMacrotask)
    if (nextRead?.blobs === blobs) nextRead = undefined
    return readTogether(blobs, algorithm)
  })
  return { blobs, size: 0, algorithm, contents }
}

async function readTogether(blobs: Blob[], algorithm: HashAlgorithm): Promise<Content[]> {
  // One file is hashed sooner than a worker starts.
  const fromWorker = blobs.length > 1 ? await hashInWorker(blobs, algorithm) : undefined
  return fromWorker ?? readContents(blobs, (bytes) => hashBytes(bytes, algorithm))
}
