import { abortable } from '../../core/abort'
import type { DiskRecord } from '../disk/files/record-files'
import type { DiskStore } from '../disk/store'
import { responseOf } from '../files'
import type { BodyReader } from '../http/body'
import { failure, toHttpError, type Failure } from '../http/errors'
import type { Call } from '../http/mount'
import { ifNotWaiting, NOT_WAITING, waitingSignal } from '../http/waiting'
import { eachInLanes } from '../lanes'
import type { Entry, GroupContext } from './context'
import { Frame } from './frame'
import { Intake } from './intake'
import { headerWithData, isMember, memberOf, withRoomForData, type Member } from './members'
import { receive } from './receive'

// A file is made only when `onComplete` can take it, so a client that leaves has no more than these under way.
const HOOKS_AT_ONCE = 16

/** Makes files of a group. The whole frame is read before any file is made. */
export async function send<Req>(
  context: GroupContext<Req>,
  call: Call<Req>,
  owner: string,
  readBody: BodyReader,
): Promise<Entry[]> {
  const { rules, folder, merges } = context
  const frame = Frame.of(call, readBody)
  try {
    const manifest = await frame.readManifest((description) => memberOf(rules, owner, description))
    for (const { file, length } of manifest) {
      // A client that sends the bytes again is retrying.
      if (isMember(file) && length !== undefined) merges.forgetFailure(file.name)
    }
    return await folder.use(async (store) => {
      await store.prepare()
      const members = await receive(frame, manifest, store)
      return makeAll(context, call, store, members)
    })
  } finally {
    await frame.close()
  }
}

/** A file that is not done in time is `pending`. Its content waits for the client's next request. */
async function makeAll<Req>(
  { rules, folder, service, merges }: GroupContext<Req>,
  call: Call<Req>,
  store: DiskStore,
  members: (Member | Failure)[],
): Promise<Entry[]> {
  const signal = waitingSignal(call)
  const intake = Intake.of(store)
  const entries = new Map<Member, Entry>()

  function makeRecord(member: Member): Promise<DiskRecord> {
    const header = headerWithData(member)
    const merge = service.mergeOf(call, store, member.header)
    const candidate = { member, header, merge, admit: rules.admitOf(call, header) }
    return store.makeOnce(merge, () => intake.findOrMake(candidate, signal))
  }

  async function make(member: Member): Promise<object> {
    try {
      const record = await withRoomForData([member], signal, () => makeRecord(member))
      return responseOf(record, call.base)
    } catch (error) {
      // Logged here, since by now no request may be waiting to hear of it.
      throw toHttpError(rules.logger, error)
    }
  }

  async function addEntry(member: Member): Promise<void> {
    if (signal.aborted) return
    let entry: Entry
    try {
      entry = { file: await merges.join(member.name, () => make(member), signal), member }
    } catch (error) {
      if (error === NOT_WAITING) return
      entry = failure(error)
    }
    // The response has gone without this file, so the next request still needs its content.
    if (signal.aborted) return
    entries.set(member, entry)
    store.staging.remove(member.name)
  }

  const laneCount = service.hasOnComplete ? HOOKS_AT_ONCE : Infinity
  // By way of the folder, which then waits for a hook that outlasts its request.
  const making = folder.use(() => eachInLanes(members.filter(isMember), laneCount, addEntry))
  await abortable(making, signal).catch(ifNotWaiting)
  return members.map((member) => (isMember(member) ? (entries.get(member) ?? { pending: true }) : member))
}
