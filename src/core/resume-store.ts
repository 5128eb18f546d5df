import type { Transport, TransportFile } from './transport'

const PREFIX = 'chunked-upload:v1:'
const DAY_MS = 24 * 60 * 60 * 1000
const KEEP_MS = 30 * DAY_MS
// Parts are saved in pages, so that a save costs the same at the ten-thousandth as at the first.
const PARTS_PER_PAGE = 100

/** What `sendChunk` returned as `part`, by chunk index. */
export type Parts = Record<number, unknown>

/** How an upload in numbered chunks is cut. */
export interface Chunking {
  /** The size that the server's chunk numbers refer to. */
  chunkSize?: number
  /** True if the server chose that size. */
  dictated?: boolean
  /** True if it may also hold chunks of another size, so that its list of chunks does not count. */
  mixed?: boolean
}

/** What the browser keeps of an unfinished upload. */
export interface ResumeState extends Chunking {
  session?: unknown
  /** Stands for the `data` that the session was opened with. */
  address?: string
  /** Of the file whose bytes were sent, once it is known. */
  hash?: string
  /** How the latest try has failed, unless the upload has got ahead since. */
  failure?: string
}

interface Page extends Pick<ResumeState, 'session' | 'chunkSize'> {
  parts: Parts
}

let pruned = false

/** Uploads of one file share their state only within one `scope`. */
export async function resumeKeyOf(
  { id = '' }: Transport,
  file: TransportFile,
  scope: unknown[],
): Promise<string> {
  const { algorithm, path, name, lastModified } = file
  return JSON.stringify([id, algorithm, path ?? name, lastModified, await file.fingerprint(), ...scope])
}

/** The place of one upload in `localStorage`. */
export class ResumeSlot {
  private state: ResumeState | undefined
  private readonly pages = new Set<string>()

  constructor(private readonly key: string) {}

  load(): ResumeState | undefined {
    withStorage(prune)
    // A name from macOS may have been saved as that system spells it.
    this.state = read(this.key) ?? read(this.key.normalize('NFD'))
    return this.state
  }

  save(state: ResumeState): void {
    this.state = state
    write(this.key, state)
  }

  loadParts(count: number): Parts {
    const parts: Parts = {}
    for (let index = 0; index <= count; index += PARTS_PER_PAGE) {
      const page = read<Page>(this.usePage(index))
      if (page && ownerOf(page) === ownerOf(this.state)) Object.assign(parts, page.parts)
    }
    return parts
  }

  savePart(index: number, all: Parts): void {
    const first = index - (index % PARTS_PER_PAGE)
    const parts: Parts = {}
    for (let other = first; other < first + PARTS_PER_PAGE; other++) parts[other] = all[other]
    write(this.usePage(index), { session: this.state?.session, chunkSize: this.state?.chunkSize, parts })
  }

  forget(): void {
    const keys = new Set([this.key, this.key.normalize('NFD'), ...this.pages])
    withStorage((storage) => keys.forEach((key) => storage.removeItem(PREFIX + key)))
  }

  /** Gives the key of a part's page, and notes it for `forget`. */
  private usePage(index: number): string {
    const key = `${this.key}:parts:${Math.floor(index / PARTS_PER_PAGE)}`
    this.pages.add(key)
    return key
  }
}

/** Parts are valid only in the session that sent them, and with its chunk size. */
function ownerOf({ session, chunkSize }: ResumeState = {}): string {
  return JSON.stringify([session, chunkSize])
}

function read<Value = ResumeState>(key: string): Value | undefined {
  return withStorage((storage) => {
    const value = JSON.parse(storage.getItem(PREFIX + key) ?? 'null') as (Value & { savedAt: number }) | null
    return value && Date.now() - value.savedAt < KEEP_MS ? value : undefined
  })
}

function write(key: string, value: ResumeState | Page): void {
  withStorage((storage) => storage.setItem(PREFIX + key, JSON.stringify({ ...value, savedAt: Date.now() })))
}

function prune(storage: Storage): void {
  if (pruned) return
  pruned = true
  for (const key of Object.keys(storage)) {
    if (key.startsWith(PREFIX) && !read(key.slice(PREFIX.length))) storage.removeItem(key)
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
