import { sleep } from '../../core/abort'
import { memberOf } from '../../core/built-in'
import { UploadError } from '../../core/error'
import { defineTransport, type Stored, type Transport, type TransportContext } from '../../core/transport'
import { descriptionOf, handlerError, proofOf, verifiedFile } from '../handler-api'
import { nativeNotesOf } from '../native-notes'
import type { Entry, GroupServer, Route } from './protocol'
import { createGroupSender, type GroupSender } from './sender'

const POLL_MS = 1000

/** The native protocol for a small file, in requests that it shares with others. Nothing is opened, so nothing is kept. */
export function groupTransport(server: GroupServer, onMissing: () => void): Transport {
  // Fields may share a transport, and a request has the headers of only one of them.
  const senders = new WeakMap<object, GroupSender>()

  function senderOf(uploader: object): GroupSender {
    let sender = senders.get(uploader)
    if (!sender) {
      sender = createGroupSender(server, onMissing)
      senders.set(uploader, sender)
    }
    return sender
  }

  async function call(route: Route, context: TransportContext, content?: Uint8Array): Promise<Entry> {
    const { file, signal } = context
    const description = await descriptionOf(file)
    const proof = await proofOf(file)
    const data = await context.data()
    const sent = route === 'send' ? Boolean(content) : undefined
    const json = JSON.stringify({ ...description, ...proof, data, sent })

    const member = memberOf(context)
    const sender = senderOf(member.uploader)
    nativeNotesOf(file).wasInGroup = true
    const entry = await sender[route]({ member, json, content }, signal)
    member.onResponse()
    if (!entry.error) return entry

    // The same error as if the file had had a request of its own.
    const { status, code, message } = entry.error
    const cause = { ...entry.response, status, data: { code, message } }
    throw handlerError(new UploadError('server', String(message ?? ''), { status, cause }))
  }

  /** With no `content`, the server makes the file from what it holds. */
  async function store(context: TransportContext, content?: Uint8Array): Promise<Stored> {
    const { pending, file, response } = await call('send', context, content)
    if (!pending) return verifiedFile(file, response, context.file)
    await sleep(POLL_MS, context.signal)
    return store(context)
  }

  return defineTransport({
    async check(context) {
      const { file, duplicate, response } = await call('ask', context)
      const merged = file ? await verifiedFile(file, response, context.file) : undefined
      nativeNotesOf(context.file).merged = merged
      return { duplicate, uploaded: merged ? [[0, context.file.size]] : [] }
    },

    async sendChunk(context) {
      const content = await memberOf(context).content()
      return store(context, content)
    },

    merge(context) {
      return nativeNotesOf(context.file).merged ?? store(context)
    },
  })
}
