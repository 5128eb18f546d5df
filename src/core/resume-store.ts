import type { Transport, TransportFile } from './transport'

const PREFIX = 'chunked-upload:v1:'
const KEEP_MS = 30 * 24 * 3_600_000

/** What the browser keeps of an unfinished upload. */
export interface ResumeState {
  session?: unknown
  /** The size that the server's chunk numbers refer to. */
  chunkSize?: number
  /** Of the file whose bytes were sent, once it is known. */
  hash?: string
}

let pruned = false

export async function resumeKeyOf({ id = '' }: Transport, file: TransportFile): Promise<string> {
  const { algorithm, path, name, lastModified } = file
  return JSON.stringify([id, algorithm, path ?? name, lastModified, await file.fingerprint()])
}

export function loadResumeState(key: string): ResumeState | undefined {
  return withStorage((storage) => {
    if (!pruned) prune(storage)
    return read(storage, PREFIX + key)
  })
}

export function saveResumeState(key: string, state: ResumeState): void {
  withStorage((storage) => storage.setItem(PREFIX + key, JSON.stringify({ ...state, savedAt: Date.now() })))
}

export function forgetResumeState(key: string): void {
  withStorage((storage) => storage.removeItem(PREFIX + key))
}

function read(storage: Storage, key: string): ResumeState | undefined {
  const state = withStorage(() => JSON.parse(storage.getItem(key) ?? '') as ResumeState & { savedAt: number })
  return state && Date.now() - state.savedAt < KEEP_MS ? state : undefined
}

function prune(storage: Storage): void {
  pruned = true
  for (const key of Object.keys(storage)) {
    if (key.startsWith(PREFIX) && !read(storage, key)) storage.removeItem(key)
  }
}

/** Storage may be missing, blocked or full. An upload works without it. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage)
  } catch {
    return undefined
  }
}
