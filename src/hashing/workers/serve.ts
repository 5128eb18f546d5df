import { digestPieces } from '../digest'
import { readStream } from '../read'
import { reusing, type WasmHasher } from '../wasm-hasher'

/** Starts a job, or with no `blob` cancels it. */
export interface Order {
  id: number
  blob?: Blob
}

/** Progress, or the end of a job. With no other field, WebAssembly is blocked here. */
export interface Report {
  id: number
  hashed?: number
  hash?: string
  error?: string
}

/** Makes this worker hash blobs. Jobs interleave, so a small file never waits behind a large one. */
export function serve(create: () => Promise<WasmHasher>): void {
  const takeHasher = reusing(create)
  const running = new Map<number, AbortController>()
  const report = (message: Report): void => self.postMessage(message)

  self.onmessage = async ({ data: { id, blob } }: MessageEvent<Order>) => {
    if (!blob) return running.get(id)?.abort()
    const controller = new AbortController()
    running.set(id, controller)
    try {
      const hasher = await takeHasher().catch(() => undefined)
      const options = { signal: controller.signal, onBytes: (hashed: number) => report({ id, hashed }) }
      report({ id, hash: hasher && (await digestPieces(readStream(blob), blob.size, hasher, options)) })
    } catch (error) {
      report({ id, error: String(error) })
    } finally {
      running.delete(id)
    }
  }
}
