import { GroupRejected, type GroupMember } from '../../core/built-in'
import { ChunkSizer } from '../../core/chunk-sizer'
import { UploadError } from '../../core/error'
import type { TransportResponse } from '../../core/request/types'
import { isTransient } from '../../core/retry'
import { KiB, MiB } from '../../core/size'
import { callHandler, routeOf } from '../handler-api'
import { createBatcher } from './batcher'

const MOST_FILES = 128
const MOST_BYTES = 8 * MiB
// A third of what a server must take, since a character can be three bytes.
const MOST_JSON = 80 * KiB
const SHOW_PROGRESS_MS = 1000

/** What a server says of groups when it opens an upload. */
export interface GroupLimits {
  files: number
  bytes: number
  fileBytes: number
}

/** One file's part of a request. */
export interface Item {
  member: GroupMember
  json: string
  content?: Uint8Array
}

/** One file's part of an answer. */
export interface Entry {
  answer: TransportResponse
  file?: unknown
  duplicate?: { name?: string }
  pending?: boolean
  error?: { status: number; code: string; message: string }
}

type Route = 'ask' | 'send'

/** The two routes for many files. `onMissing` is called if they turn out not to be there. */
export function createWire(
  url: string,
  limits: GroupLimits,
  onMissing: () => void,
): Record<Route, (item: Item, signal: AbortSignal) => Promise<Entry>> {
  const sizer = new ChunkSizer(16 * KiB, Math.min(limits.bytes, MOST_BYTES))

  function fitting(items: Item[]): number {
    let [count, json, bytes] = [0, 0, 0]
    for (const item of items.slice(0, Math.min(limits.files, MOST_FILES))) {
      json += item.json.length
      bytes += item.json.length + (item.content?.length ?? 0)
      if (json > MOST_JSON || bytes > sizer.size) break
      count++
    }
    return count
  }

  async function post(route: Route, items: Item[], signal: AbortSignal): Promise<Entry[]> {
    const manifest = `{"files":[${items.map(({ json }) => json).join()}]}`
    const body = route === 'ask' ? manifest : frameOf(manifest, items)
    const size = typeof body === 'string' ? body.length : body.size
    const startedAt = performance.now()
    const request = items[0]!.member.request(signal, (sent, total) => {
      if (route === 'send' && performance.now() - startedAt > SHOW_PROGRESS_MS)
        for (const { member } of items) member.onProgress(sent / total)
    })
    try {
      const answer = await callHandler<{ files?: object[] } | null>(request, {
        url: routeOf(url, `/uploads/group/${route}`),
        headers: { 'Content-Type': route === 'ask' ? 'application/json' : 'application/octet-stream' },
        data: body,
      })
      if (route === 'send') sizer.succeeded(size, performance.now() - startedAt)
      const entries = answer.data?.files
      if (!Array.isArray(entries) || entries.length !== items.length)
        throw new UploadError('server', '', { status: 404 })
      return entries.map((entry) => ({ ...entry, answer }))
    } catch (error) {
      if ((error as UploadError).status === 413) sizer.refused(size)
      else if (isPassing(error)) sizer.failed(size)
      throw error
    }
  }

  /** A request that fails as a whole may be one file's doing, so its halves are tried, and then the file alone. */
  async function send(route: Route, items: Item[], signal: AbortSignal): Promise<(Entry | Promise<Entry>)[]> {
    try {
      return await post(route, items, signal)
    } catch (error) {
      // By itself, a file can go in smaller chunks.
      const isTooLarge = items.length === 1 && (items[0]!.content?.length ?? 0) > sizer.size
      if (!(error instanceof UploadError) || error.status === 401 || (isPassing(error) && !isTooLarge))
        throw error
      const isMissing = error.status === 404 || error.status === 405
      if (isMissing) onMissing()
      if (isMissing || items.length === 1) return items.map(goAlone)
      const half = Math.ceil(items.length / 2)
      return [
        ...(await send(route, items.slice(0, half), signal)),
        ...(await send(route, items.slice(half), signal)),
      ]
    }
  }

  const batcherOf = (route: Route, lanes: number): ReturnType<typeof createBatcher<Item, Entry>> =>
    createBatcher({ lanes, fitting, send: (items, signal) => send(route, items, signal) })
  return { ask: batcherOf('ask', 2), send: batcherOf('send', 3) }
}

function isPassing(error: unknown): boolean {
  return isTransient(error) && error.status !== 500
}

function goAlone(): Promise<never> {
  const leaving = Promise.reject(new GroupRejected('server'))
  // Its file hears of it only when the other halves are through.
  leaving.catch(() => undefined)
  return leaving
}

/** The manifest's length, the manifest, and the contents. */
function frameOf(manifest: string, items: Item[]): Blob {
  const text = new TextEncoder().encode(manifest)
  const length = new DataView(new ArrayBuffer(4))
  length.setUint32(0, text.length)
  return new Blob([length, text, ...items.flatMap(({ content }) => content ?? [])] as BlobPart[])
}
