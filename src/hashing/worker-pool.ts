import { ignore, reasonOf, throwIfAborted } from '../core/abort'
import type { HashAlgorithm } from '../core/types'
import type { Content } from './contents'
import type { DigestOptions } from './digest'
import { loadSha256 } from './optional-code'
import { isWasmAllowed } from './wasm-support'
import Md5Worker from './workers/md5?worker&inline'
import type { Job, JobReport, JobRequest } from './workers/serve'

const MAX_WORKERS = 4
const ASSUMED_CORES = 2
const IDLE_MS = 10_000

type WorkerClass = new () => Worker

interface PooledWorker {
  workerClass: WorkerClass
  worker: Worker
  /** By job id, the function that takes its reports. */
  jobs: Map<number, (report: JobReport) => void>
  idleTimer?: ReturnType<typeof setTimeout>
}

const pool = new Set<PooledWorker>()
let isBlocked = typeof Worker === 'undefined'
let lastJobId = 0

/** The worker for an algorithm, unless this page can run none or its code could not be fetched. */
async function loadWorker(algorithm: HashAlgorithm): Promise<WorkerClass | undefined> {
  if (isBlocked || !isWasmAllowed()) return undefined
  if (algorithm === 'md5') return Md5Worker
  const sha256 = await loadSha256().catch(ignore)
  return sha256?.Sha256Worker
}

/** The digest of a blob, or the contents of several. It is `undefined` if this page cannot hash in a worker. */
export function hashInWorker(
  blob: Blob,
  algorithm: HashAlgorithm,
  options: DigestOptions,
): Promise<string | undefined>
export function hashInWorker(blobs: Blob[], algorithm: HashAlgorithm): Promise<Content[] | undefined>
export async function hashInWorker(
  job: Job,
  algorithm: HashAlgorithm,
  options: DigestOptions = {},
): Promise<JobReport['result']> {
  const workerClass = await loadWorker(algorithm)
  throwIfAborted(options.signal)
  if (!workerClass) return undefined
  const pooled = findWorker(workerClass, job) ?? startWorker(workerClass)
  if (!pooled) return undefined
  return runJob(pooled, job, options)
}

async function runJob(
  pooled: PooledWorker,
  job: Job,
  { signal, onBytes }: DigestOptions,
): Promise<JobReport['result']> {
  lastJobId++
  const id = lastJobId
  const post = (request: JobRequest): void => pooled.worker.postMessage(request)
  let cancel!: () => void
  clearTimeout(pooled.idleTimer)
  try {
    return await new Promise<JobReport['result']>((resolve, reject) => {
      cancel = () => {
        post({ id })
        reject(reasonOf(signal))
      }
      signal?.addEventListener('abort', cancel)
      pooled.jobs.set(id, ({ hashed, result, error }) => {
        if (hashed !== undefined) {
          onBytes?.(hashed)
        } else if (error) {
          reject(new Error(error))
        } else {
          if (!result) isBlocked = true
          resolve(result)
        }
      })
      post({ id, job })
    })
  } finally {
    signal?.removeEventListener('abort', cancel)
    pooled.jobs.delete(id)
    if (!pooled.jobs.size) pooled.idleTimer = setTimeout(() => stopWorker(pooled), IDLE_MS)
  }
}

/** An idle worker, or the least busy one if there is no room for another. */
function findWorker(workerClass: WorkerClass, job: Job): PooledWorker | undefined {
  const candidates = [...pool].filter((pooled) => pooled.workerClass === workerClass)
  const [leastBusy] = candidates.sort((a, b) => a.jobs.size - b.jobs.size)
  if (!leastBusy) return undefined
  const isIdle = leastBusy.jobs.size === 0
  const isPoolFull = pool.size >= Math.min(MAX_WORKERS, navigator.hardwareConcurrency || ASSUMED_CORES)
  // Small files mostly wait for the disk, so another worker would gain them nothing.
  return isIdle || isPoolFull || Array.isArray(job) ? leastBusy : undefined
}

function startWorker(workerClass: WorkerClass): PooledWorker | undefined {
  let worker: Worker
  try {
    worker = new workerClass()
  } catch {
    isBlocked = true
    return undefined
  }
  const pooled: PooledWorker = { workerClass, worker, jobs: new Map() }
  worker.onmessage = ({ data }: MessageEvent<JobReport>) => pooled.jobs.get(data.id)?.(data)
  // A policy against `blob:` workers shows only here, after the fact.
  worker.onerror = () => {
    stopWorker(pooled)
    for (const [id, onReport] of pooled.jobs) onReport({ id })
  }
  pool.add(pooled)
  return pooled
}

function stopWorker(pooled: PooledWorker): void {
  pool.delete(pooled)
  pooled.worker.terminate()
}
