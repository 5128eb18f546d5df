import type { HashAlgorithm } from '../core/types'
import { digestPieces } from './digest'
import { readStream } from './read'
import { createWasmHasher } from './wasm-hasher'

/** Starts a job, or with no `blob` cancels it. */
export interface Order {
  id: number
  blob?: Blob
  algorithm?: HashAlgorithm
}

/** Progress, or the end of a job. With no other field, WebAssembly is blocked here. */
export interface Report {
  id: number
  hashed?: number
  hash?: string
  error?: string
}

const running = new Map<number, AbortController>()
const report = (message: Report): void => self.postMessage(message)

// Jobs interleave, so a small file never waits behind a large one.
self.onmessage = async ({ data: { id, blob, algorithm } }: MessageEvent<Order>) => {
  if (!blob || !algorithm) return running.get(id)?.abort()
  const controller = new AbortController()
  running.set(id, controller)
  try {
    const hasher = await createWasmHasher(algorithm).catch(() => undefined)
    if (!hasher) return report({ id })
    const options = { signal: controller.signal, onBytes: (hashed: number) => report({ id, hashed }) }
    report({ id, hash: await digestPieces(readStream(blob), blob.size, hasher, options) })
  } catch (error) {
    report({ id, error: String(error) })
  } finally {
    running.delete(id)
  }
}
