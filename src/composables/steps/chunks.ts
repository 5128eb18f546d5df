import { onAbort } from '../../core/abort'
import { withCompressed } from '../../core/built-in'
import { union, type ByteRange, type Ranges } from '../../core/ranges'
import { isTransient } from '../../core/retry'
import type { Run } from '../../engine/run'
import { check, checkForLostChunks } from './check'
import { CompressAhead, mayCompress, type NextChunk } from './compress-ahead'
import { createChunk, mayMergeSoon, sendChunk } from './send-chunk'

/** Sends what the server lacks. A retry repeats the whole pass over the missing bytes. */
export function sendMissingChunks(run: Run): Promise<void> {
  const { remote, transport, task, turn } = run
  return run.retry('uploading', async (isRepeat) => {
    // The server may have kept part of the broken chunk, or have finished the file with it.
    const isUnsure = remote.plan.byOffset || mayMergeSoon(run) || transport.appends
    if (isRepeat && isUnsure) await check(run)
    if (remote.duplicate || remote.result) {
      task.row.instant = !task.row.loaded && run.file.size > 0
      return
    }
    if (turn.group) return sendInGroup(run)
    await turn.whenMaySend(() => sendAll(run))
    const hasLostChunks = await checkForLostChunks(run)
    if (hasLostChunks) await turn.whenMaySend(() => sendAll(run))
  })
}

/** In a group, the whole file is one chunk, and its response has the result. */
async function sendInGroup(run: Run): Promise<void> {
  const { file, remote, signal } = run
  run.progress.begin()
  // The server has the file already, after a response that was lost.
  if (remote.acknowledged.length) return
  const chunk = createChunk(run, [0, file.size], 0, signal)
  await sendChunk(run, chunk, { isLast: true, signal, sizer: undefined })
  remote.finish(remote.stored!)
}

/** Each lane sends one chunk after another. With one lane, the default, they arrive in order. */
async function sendAll(run: Run): Promise<void> {
  const { file, remote, transport, signal, task } = run
  const { plan } = remote
  const inFlight = new Set<ByteRange>()
  const errors: unknown[] = []
  const cutOff = new AbortController()
  const compressAhead = mayCompress(run) ? new CompressAhead(run, takenRanges) : undefined
  const [first] = remote.acknowledged
  // Where chunks can start anywhere, they are numbered as they leave.
  let nextIndex = first?.[0] === 0 ? plan.indexAt(first[1]) : 0

  function takenRanges(): Ranges {
    return union([...remote.acknowledged, ...inFlight])
  }

  function nextRange(): ByteRange | undefined {
    return plan.next(takenRanges())
  }

  async function send({ range, compressed, sizer = plan.sizer }: NextChunk): Promise<void> {
    const index = plan.byOffset ? nextIndex : plan.indexAt(range[0])
    nextIndex++
    inFlight.add(range)
    const isLast = !nextRange()
    const chunk = createChunk(run, range, index, cutOff.signal)
    if (compressed) withCompressed(chunk, compressed)
    compressAhead?.begin()
    try {
      await sendChunk(run, chunk, { isLast, signal: cutOff.signal, sizer })
    } catch (error) {
      errors.push(error)
    }
    inFlight.delete(range)
  }

  // A server that merges by itself may do so as soon as it sees the last chunk. The lane that ends last sends it.
  function mustWait([, end]: ByteRange): boolean {
    return !transport.merge && end === file.size && inFlight.size > 0
  }

  // After an error no new chunk starts, but those on their way may finish.
  async function runLane(): Promise<void> {
    while (!errors.length) {
      const range = nextRange()
      if (!range || mustWait(range)) return
      const next = compressAhead ? await compressAhead.take(range) : { range }
      // Another lane may have taken it meanwhile, or have failed.
      const isStillDue = !errors.length && nextRange()?.[0] === range[0]
      if (isStillDue) await send(next)
    }
  }

  function onRunStopped(): void {
    if (!mustFinish(run, !nextRange())) cutOff.abort()
  }

  const stopListening = [onAbort(signal, onRunStopped), onAbort(task.life.signal, () => cutOff.abort())]
  run.progress.begin()
  const firstRange = nextRange()
  // The response to the first chunk may name the session, which the others then need.
  const mayGetSession = remote.session === undefined && !remote.acknowledged.length
  if (firstRange && mayGetSession) await send({ range: firstRange })
  if (!firstRange && needsLastChunk(run)) await send({ range: plan.rangeOf(plan.count - 1) })
  await Promise.all(Array.from({ length: laneCount(run) }, runLane))
  for (const stop of stopListening) stop()
  compressAhead?.stop()
  if (errors.length) throw errors.find((error) => !isTransient(error)) ?? errors[0]
}

/** An empty file gets its one request, and a server that merges by itself responds only to a chunk. */
function needsLastChunk({ file, remote, transport }: Run): boolean {
  if (!file.size) return !remote.hasSentAll
  return !transport.merge && !transport.appends && !remote.stored
}

function laneCount({ transport, settings, remote }: Run): number {
  if (transport.appends) return 1
  const wanted = Math.min(settings.concurrency, transport.maxConcurrency ?? Infinity, remote.plan.count)
  return Math.max(1, wanted)
}

/** True if a pause must let the chunks in flight finish, because sending them again could spoil the file. */
function mustFinish({ transport, remote, progress }: Run, isAllStarted: boolean): boolean {
  // A chunk that is cut off may or may not have been appended.
  if (transport.appends) return true
  if (transport.merge || !isAllStarted) return false
  // A file that goes whole may be huge, and the server makes nothing of a part of it.
  return remote.plan.count > 1 || progress.hasAllLeft
}
