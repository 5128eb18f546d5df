import { bytesOf } from '../bytes'
import { KiB } from '../size'
import { Gzip } from './gzip'

const BLOCKS = 4
const BLOCK_BYTES = 8 * KiB

const savings = /* @__PURE__ */ new WeakMap<Blob, Promise<number>>()

/** The share by which a blob shrinks, as a few evenly spread blocks tell. */
export function savingOf(blob: Blob): Promise<number> {
  // A file that cannot be read gets its error from the request that sends it.
  if (!savings.has(blob))
    savings.set(
      blob,
      compressSample(blob).catch(() => 0),
    )
  return savings.get(blob)!
}

async function compressSample(blob: Blob): Promise<number> {
  const blocks = Array.from({ length: BLOCKS }, (_, index) => {
    const start = Math.floor((blob.size * index) / BLOCKS)
    return blob.slice(start, start + BLOCK_BYTES)
  })
  const sample = new Uint8Array(await bytesOf(new Blob(blocks)))
  const gzip = new Gzip()
  await gzip.write(sample)
  const compressed = await gzip.finish()
  return 1 - compressed.size / sample.length
}
