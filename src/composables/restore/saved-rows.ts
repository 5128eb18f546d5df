// docs/restore.md describes this format. Any change to it needs a new version.
import { createStore, get, promisifyRequest, type UseStore } from 'idb-keyval'
import { MiB } from '../../core/size'
import type { UploadedFile } from '../../core/types'
import type { PickDetails } from '../../engine/task'

const DATABASE = 'chunked-upload-v1'
const KEEP_MS = 7 * 24 * 3_600_000
const LARGEST_COPY = 10 * MiB
const ALL_COPIES = 200 * MiB
// Each request blocks the page for a moment, so thousands of rows are read and deleted in turns.
const ROWS_PER_TURN = 250

/** One row, as the browser keeps it. */
export interface SavedRow {
  /** Sorts in the order of the picks. */
  id: string
  key: string
  /** The page that shows it. */
  holder: string
  savedAt: number
  name: string
  size: number
  path: string | undefined
  lastModified: number
  /** In a long pick, it is added later. */
  fingerprint?: string
  loaded: number
  status: 'ready' | 'paused' | 'queued'
  /** The transport's id and the `data` fields, once the file has a destination. */
  server?: string
  fields?: Record<string, unknown>
  /** What the app has told the manager about the file's pick. */
  pick?: PickDetails
  mergeKey?: string
  handle?: FileSystemFileHandle
  /** The entry of a finished file. */
  result?: UploadedFile
}

let opened: UseStore | undefined
const store: UseStore = (mode, use) => {
  opened ??= createStore(DATABASE, 'rows')
  return opened(mode, use)
}
const rowKey = (id: string): string => `row ${id}`
// The size is in the key, so that the total needs no reading of the copies.
const copyKey = ({ id, size }: Pick<SavedRow, 'id' | 'size'>): string => `copy ${id} ${size}`
const sizeInKey = (key: IDBValidKey): number => Number(String(key).split(' ')[2])
const keysFrom = (prefix: string): IDBKeyRange => IDBKeyRange.bound(`${prefix} `, `${prefix}!`)

/** The pages that have rows under this key. */
export async function holdersOf(key: string): Promise<string[]> {
  const holders = new Set<string>()
  await store('readonly', (rows) => {
    forEachRow(rows, (row) => {
      if (row.key === key) holders.add(row.holder)
    })
    return promisifyRequest(rows.transaction)
  })
  return [...holders]
}

/** Makes the rows that are `wanted` this holder's, and deletes all that have expired. One page gets each row. */
export async function takeOver(holder: string, wanted: (row: SavedRow) => boolean): Promise<SavedRow[]> {
  const taken: SavedRow[] = []
  await change((rows) => {
    forEachRow(rows, (row) => {
      const isFresh = Date.now() - row.savedAt < KEEP_MS
      if (!isFresh) remove(rows, row)
      if (!isFresh || !wanted(row)) return
      taken.push(row)
      rows.put({ ...row, holder }, rowKey(row.id))
    })
  })
  return taken
}

export function saveRows(saved: SavedRow[]): Promise<void> {
  return change((rows) => {
    for (const row of saved) {
      rows.put(row, rowKey(row.id))
      if (row.result) rows.delete(copyKey(row))
    }
  })
}

export function deleteRows(gone: Pick<SavedRow, 'id' | 'size'>[]): Promise<void> {
  function removeFrom(rows: IDBObjectStore, start: number): void {
    const end = start + ROWS_PER_TURN
    const requests = gone.slice(start, end).map((row) => remove(rows, row))
    if (end < gone.length) requests.pop()!.onsuccess = () => removeFrom(rows, end)
  }
  return change((rows) => removeFrom(rows, 0))
}

/** Keeps the content of those that are small enough, while there is room. */
export function saveCopies(files: { id: string; file: File }[]): Promise<void> {
  return change((rows) => {
    const reading = rows.getAllKeys(keysFrom('copy'))
    reading.onsuccess = () => {
      let room = ALL_COPIES
      for (const key of reading.result) room -= sizeInKey(key)
      for (const { id, file } of files) {
        if (file.size > Math.min(LARGEST_COPY, room)) continue
        room -= file.size
        rows.put(file, copyKey({ id, size: file.size }))
      }
    }
  })
}

export function copyOf(row: SavedRow): Promise<File | undefined> {
  return get<File>(copyKey(row), store)
}

/** In the order of the ids, and within the transaction of `rows`. */
function forEachRow(rows: IDBObjectStore, visit: (row: SavedRow) => void, range = keysFrom('row')): void {
  const reading: IDBRequest<SavedRow[]> = rows.getAll(range, ROWS_PER_TURN)
  reading.onsuccess = () => {
    for (const row of reading.result) visit(row)
    const last = reading.result[ROWS_PER_TURN - 1]
    if (last) forEachRow(rows, visit, IDBKeyRange.bound(rowKey(last.id), range.upper, true))
  }
}

function remove(rows: IDBObjectStore, row: Pick<SavedRow, 'id' | 'size'>): IDBRequest {
  rows.delete(rowKey(row.id))
  return rows.delete(copyKey(row))
}

async function change(write: (rows: IDBObjectStore) => void): Promise<void> {
  await store('readwrite', (rows) => {
    write(rows)
    return promisifyRequest(rows.transaction)
  })
}
