import { ignore } from '../../core/abort'
import { digestPieces } from '../digest'
import { readStream } from '../read'
import { reusing, type WasmHasher } from '../wasm-hasher'

/** Starts a job, or with no `blob` cancels it. */
export interface JobRequest {
  id: number
  blob?: Blob
}

/** Progress, or the end of a job. With no other field, WebAssembly is blocked here. */
export interface JobReport {
  id: number
  hashed?: number
  hash?: string
  error?: string
}

/** Makes this worker hash blobs. Jobs interleave, so a small file never waits behind a large one. */
export function serve(create: () => Promise<WasmHasher>): void {
  const takeHasher = reusing(create)
  const running = new Map<number, AbortController>()
  const report = (message: JobReport): void => self.postMessage(message)

  async function runJob(id: number, blob: Blob, signal: AbortSignal): Promise<string | undefined> {
    const hasher = await takeHasher().catch(ignore)
    if (!hasher) return undefined
    const onBytes = (hashed: number): void => report({ id, hashed })
    return digestPieces(readStream(blob), blob.size, hasher, { signal, onBytes })
  }

  self.onmessage = async ({ data: { id, blob } }: MessageEvent<JobRequest>) => {
    if (!blob) {
      running.get(id)?.abort()
      return
    }
    const controller = new AbortController()
    running.set(id, controller)
    try {
      const hash = await runJob(id, blob, controller.signal)
      report({ id, hash })
    } catch (error) {
      report({ id, error: String(error) })
    } finally {
      running.delete(id)
    }
  }
}
