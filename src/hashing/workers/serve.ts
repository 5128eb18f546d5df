import { ignore } from '../../core/abort'
import { readContents, type Content } from '../contents'
import { digestPieces } from '../digest'
import { readStream } from '../read'
import { reusing, type WasmHasher } from '../wasm-hasher'

/** A blob to hash, or small ones to read and hash. */
export type Job = Blob | Blob[]

/** Starts a job, or with no `job` cancels it. */
export interface JobRequest {
  id: number
  job?: Job
}

/** Progress, or the end of a job. With no other field, WebAssembly is blocked here. */
export interface JobReport {
  id: number
  hashed?: number
  result?: string | Content[]
  error?: string
}

/** Makes this worker hash blobs. Jobs interleave, so a small file never waits behind a large one. */
export function serve(create: () => Promise<WasmHasher>): void {
  const takeHasher = reusing(create)
  const running = new Map<number, AbortController>()
  const report = (message: JobReport): void => self.postMessage(message)

  async function hashBytes(bytes: Uint8Array): Promise<string> {
    const hasher = await takeHasher()
    hasher.update(bytes)
    return hasher.digest()
  }

  async function runJob(id: number, job: Job, signal: AbortSignal): Promise<JobReport['result']> {
    if (Array.isArray(job)) return readContents(job, hashBytes)
    const hasher = await takeHasher().catch(ignore)
    if (!hasher) return undefined
    const onBytes = (hashed: number): void => report({ id, hashed })
    return digestPieces(readStream(job), job.size, hasher, { signal, onBytes })
  }

  self.onmessage = async ({ data: { id, job } }: MessageEvent<JobRequest>) => {
    if (!job) {
      running.get(id)?.abort()
      return
    }
    const controller = new AbortController()
    running.set(id, controller)
    try {
      const result = await runJob(id, job, controller.signal)
      // Handed over, since a copy of the bytes would cost as much as their hash.
      const transfer = Array.isArray(result) ? [result[0]!.bytes.buffer] : []
      self.postMessage({ id, result }, { transfer })
    } catch (error) {
      report({ id, error: String(error) })
    } finally {
      running.delete(id)
    }
  }
}
