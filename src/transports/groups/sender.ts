import { ignore } from '../../core/abort'
import { GroupRejected } from '../../core/built-in'
import { ChunkSizer } from '../../core/chunk-sizer'
import { UploadError } from '../../core/error'
import { isTransient } from '../../core/retry'
import { KiB, MiB } from '../../core/size'
import { callHandler, routeOf } from '../handler-api'
import { createBatcher, type Batcher } from './batcher'
import {
  entriesIn,
  frameOf,
  manifestOf,
  type Entry,
  type GroupServer,
  type Item,
  type Route,
} from './protocol'

const MAX_FILES = 128
const MIN_BYTES = 16 * KiB
const MAX_BYTES = 8 * MiB
// A third of what a server must take, since a character can be three bytes.
const MAX_JSON_LENGTH = 80 * KiB
const REQUESTS_AT_ONCE: Record<Route, number> = { ask: 2, send: 3 }
// The files of a quicker request show no progress.
const SHOW_PROGRESS_AFTER_MS = 1000

/** For each route, a function that sends one file's item, together with others. */
export type GroupSender = Record<Route, Batcher<Item, Entry>>

/** Sends the groups of one uploader. `onMissing` is called if the routes turn out not to be there. */
export function createGroupSender({ url, limits, bodies }: GroupServer, onMissing: () => void): GroupSender {
  const sizer = new ChunkSizer(MIN_BYTES, Math.min(limits.bytes, MAX_BYTES))

  function countFitting(items: Item[]): number {
    let count = 0
    let jsonLength = 0
    let bytes = 0
    for (const item of items.slice(0, Math.min(limits.files, MAX_FILES))) {
      jsonLength += item.json.length
      bytes += item.json.length + contentSize(item)
      if (jsonLength > MAX_JSON_LENGTH || bytes > sizer.size) break
      count++
    }
    return count
  }

  async function postManifest(items: Item[], signal: AbortSignal): Promise<Entry[]> {
    const manifest = manifestOf(items)
    const posting = callHandler(items[0]!.member.request(signal, ignore), {
      url: routeOf(url, '/uploads/group/ask'),
      headers: { 'Content-Type': 'application/json' },
      data: manifest,
    })
    const response = await shrinkAfterError(posting, manifest.length)
    return entriesIn(response, items.length)
  }

  async function postFrame(items: Item[], signal: AbortSignal): Promise<Entry[]> {
    const { member } = items[0]!
    const body = frameOf(items)
    const compressed = member.mayCompress ? await bodies.compressor?.compress(body, signal) : undefined
    const startedAt = performance.now()

    function onProgress(sent: number, total: number): void {
      if (performance.now() - startedAt <= SHOW_PROGRESS_AFTER_MS) return
      for (const { member } of items) member.onProgress(sent / total)
    }

    const posting = bodies.send(member.request(signal, onProgress), {
      method: 'POST',
      path: '/uploads/group/send',
      body,
      compressed: compressed?.body,
      read: (response) => entriesIn(response, items.length),
    })
    const entries = await shrinkAfterError(posting, body.size)
    sizer.succeeded(body.size, performance.now() - startedAt)
    return entries
  }

  /** Later groups are smaller if this request, of `size` bytes, may have been too large. */
  async function shrinkAfterError<T>(posting: Promise<T>, size: number): Promise<T> {
    try {
      return await posting
    } catch (error) {
      if ((error as UploadError).status === 413) sizer.refused(size)
      else if (isWorthRetrying(error)) sizer.failed(size)
      throw error
    }
  }

  /** A request that fails as a whole may be one file's doing, so its halves are tried, and then the file alone. */
  async function send(route: Route, items: Item[], signal: AbortSignal): Promise<(Entry | Promise<Entry>)[]> {
    try {
      return await (route === 'ask' ? postManifest(items, signal) : postFrame(items, signal))
    } catch (error) {
      if (!(error instanceof UploadError) || error.status === 401) throw error
      // By itself, a file can go in smaller chunks.
      const isTooLarge = items.length === 1 && contentSize(items[0]!) > sizer.size
      if (isWorthRetrying(error) && !isTooLarge) throw error

      const isRouteMissing = error.status === 404 || error.status === 405
      if (isRouteMissing) onMissing()
      if (isRouteMissing || items.length === 1) return items.map(leaveGroup)

      const middle = Math.ceil(items.length / 2)
      const firstHalf = await send(route, items.slice(0, middle), signal)
      const secondHalf = await send(route, items.slice(middle), signal)
      return [...firstHalf, ...secondHalf]
    }
  }

  function batcherOf(route: Route): Batcher<Item, Entry> {
    return createBatcher({
      concurrency: REQUESTS_AT_ONCE[route],
      countFitting,
      send: (items, signal) => send(route, items, signal),
    })
  }

  return { ask: batcherOf('ask'), send: batcherOf('send') }
}

function contentSize({ content }: Item): number {
  return content?.length ?? 0
}

/** A 500 may be one file's doing, and would then come again. */
function isWorthRetrying(error: unknown): boolean {
  return isTransient(error) && error.status !== 500
}

function leaveGroup(): Promise<never> {
  const rejection = Promise.reject(new GroupRejected('server'))
  // Its file hears of it only when the other halves are through.
  rejection.catch(ignore)
  return rejection
}
