import { sleep } from '../../core/abort'
import { memberOf, scratchOf } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { defineTransport, type Stored, type Transport, type TransportContext } from '../../core/transport'
import { descriptionOf, handlerError, proofOf, provenFile } from '../handler-api'
import type { Notes } from '../native'
import { createWire, type Entry, type GroupLimits } from './wire'

const POLL_MS = 1000

/** The native protocol for a small file, in requests that it shares with others. Nothing is opened, so nothing is kept. */
export function groupTransport(url: string, limits: GroupLimits, onMissing: () => void): Transport {
  // Fields may share a transport, and a request has the headers of only one of them.
  const wires = new WeakMap<object, ReturnType<typeof createWire>>()

  function wireOf(uploader: object): ReturnType<typeof createWire> {
    if (!wires.has(uploader)) wires.set(uploader, createWire(url, limits, onMissing))
    return wires.get(uploader)!
  }

  async function call(
    route: 'ask' | 'send',
    context: TransportContext,
    content?: Uint8Array,
  ): Promise<Entry> {
    const { file, data, signal } = context
    const sent = route === 'send' ? Boolean(content) : undefined
    const json = JSON.stringify({
      ...(await descriptionOf(file)),
      ...(await proofOf(file)),
      data: await data(),
      sent,
    })
    const member = memberOf(context)
    scratchOf<Notes>(file).wasInGroup = true
    const entry = await wireOf(member.uploader)[route]({ member, json, content }, signal)
    member.onResponse()
    if (!entry.error) return entry
    const { status, code, message } = entry.error
    const cause = { ...entry.answer, status, data: { code, message } }
    throw handlerError(new UploadError('server', String(message ?? ''), { status, cause }))
  }

  /** With no `content`, the server makes the file from what it holds. */
  async function store(context: TransportContext, content?: Uint8Array): Promise<Stored> {
    const { pending, file, answer } = await call('send', context, content)
    if (!pending) return provenFile(file, answer, context.file)
    await sleep(POLL_MS, context.signal)
    return store(context)
  }

  return defineTransport({
    async check(context) {
      const { file, duplicate, answer } = await call('ask', context)
      const found = file ? await provenFile(file, answer, context.file) : undefined
      scratchOf<Notes>(context.file).merged = found
      return { duplicate, uploaded: found ? [[0, context.file.size]] : [] }
    },
    sendChunk: async (context) => store(context, await memberOf(context).content()),
    merge: (context) => context.stored ?? scratchOf<Notes>(context.file).merged ?? store(context),
  })
}
