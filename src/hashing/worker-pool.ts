import { ignore, reasonOf, throwIfAborted } from '../core/abort'
import type { HashAlgorithm } from '../core/types'
import type { DigestOptions } from './digest'
import { loadSha256 } from './optional-code'
import { isWasmAllowed } from './wasm-support'
import Md5Worker from './workers/md5?worker&inline'
import type { Order, Report } from './workers/serve'

const MAX_WORKERS = 4
const IDLE_MS = 10_000

type WorkerKind = new () => Worker

interface Member {
  kind: WorkerKind
  worker: Worker
  jobs: Map<number, (report: Report) => void>
  idleTimer?: ReturnType<typeof setTimeout>
}

const members = new Set<Member>()
let blocked = typeof Worker === 'undefined'
let lastId = 0

/** The worker for an algorithm, unless this page can run none or its code could not be fetched. */
export async function loadWorker(algorithm: HashAlgorithm): Promise<WorkerKind | undefined> {
  if (blocked || !isWasmAllowed()) return undefined
  if (algorithm === 'md5') return Md5Worker
  const sha256 = await loadSha256().catch(ignore)
  return sha256?.Sha256Worker
}

/** The digest, or `undefined` if this page cannot hash in a worker. */
export async function hashInWorker(
  blob: Blob,
  algorithm: HashAlgorithm,
  { signal, onBytes }: DigestOptions,
): Promise<string | undefined> {
  const kind = await loadWorker(algorithm)
  throwIfAborted(signal)
  const member = kind && leastBusy(kind)
  if (!member) return undefined

  const id = ++lastId
  const order = (message: Order): void => member.worker.postMessage(message)
  let cancel!: () => void
  clearTimeout(member.idleTimer)
  try {
    return await new Promise<string | undefined>((resolve, reject) => {
      cancel = () => {
        order({ id })
        reject(reasonOf(signal))
      }
      signal?.addEventListener('abort', cancel)
      member.jobs.set(id, ({ hashed, hash, error }) => {
        if (hashed !== undefined) return onBytes?.(hashed)
        if (error) return reject(new Error(error))
        blocked ||= !hash
        resolve(hash)
      })
      order({ id, blob })
    })
  } finally {
    signal?.removeEventListener('abort', cancel)
    member.jobs.delete(id)
    if (!member.jobs.size) member.idleTimer = setTimeout(() => retire(member), IDLE_MS)
  }
}

function leastBusy(kind: WorkerKind): Member | undefined {
  const [best] = [...members]
    .filter((member) => member.kind === kind)
    .sort((a, b) => a.jobs.size - b.jobs.size)
  const room = Math.min(MAX_WORKERS, navigator.hardwareConcurrency || 2)
  return best && (!best.jobs.size || members.size >= room) ? best : hire(kind)
}

function hire(kind: WorkerKind): Member | undefined {
  try {
    const member: Member = { kind, worker: new kind(), jobs: new Map() }
    member.worker.onmessage = ({ data }: MessageEvent<Report>) => member.jobs.get(data.id)?.(data)
    // A policy against `blob:` workers shows only here, after the fact.
    member.worker.onerror = () => {
      retire(member)
      member.jobs.forEach((report, id) => report({ id }))
    }
    members.add(member)
    return member
  } catch {
    blocked = true
    return undefined
  }
}

function retire(member: Member): void {
  members.delete(member)
  member.worker.terminate()
}
