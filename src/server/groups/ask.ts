import { abortable } from '../../core/abort'
import { checkSameHash } from '../announcer'
import type { DiskStore } from '../disk/store'
import { responseOf } from '../files'
import { readJson } from '../http/body'
import { failure, type Failure } from '../http/errors'
import type { Call } from '../http/mount'
import { ifNotWaiting, waitingSignal } from '../http/waiting'
import { eachInTurns, inTurns } from '../turns'
import type { Entry, GroupContext } from './context'
import { filesOf } from './frame'
import { headerWithData, isMember, memberOf, withRoomForData, type Member } from './members'
import { Tally } from './tally'

// A refusal here only saves the bytes of a small file. `send` decides.
const HOOKS_TIMEOUT_MS = 2000

/** Tells which files of a group have to be sent. */
export async function ask<Req>(context: GroupContext<Req>, call: Call<Req>, owner: string): Promise<Entry[]> {
  const { rules, folder, service, merges } = context
  const entries = new Map<Member, Entry>()
  const newMembers: Member[] = []

  /** In a function of its own, so that the parsed body does not stay in memory. */
  async function readMembers(): Promise<(Member | Failure)[]> {
    const json = await readJson(call)
    return filesOf(json).map((description) => memberOf(rules, owner, description))
  }

  function lookUp(store: DiskStore, member: Member): Entry {
    const { header } = member
    // What another request is making may not be durable yet. `send` waits for it.
    if (store.announcer.isMerging(header)) return {}
    const earlier = store.findEarlier(service.mergeOf(call, store, header))
    checkSameHash(earlier, header.hash)
    if (earlier?.unannounced && service.hasOnComplete) return {}
    if (earlier) return { file: responseOf(earlier, call.base), member }
    newMembers.push(member)
    const original = store.files.findByContent(header)
    return original ? { duplicate: { name: original.name } } : {}
  }

  async function admitEach(store: DiskStore, signal: AbortSignal): Promise<void> {
    const tally = new Tally(store.uploads.entriesOf(owner))
    for await (const member of inTurns(newMembers)) {
      signal.throwIfAborted()
      try {
        await tally.admit(member.header, rules.admitOf(call, headerWithData(member)))
      } catch (error) {
        entries.set(member, failure(error))
      }
    }
  }

  const members = await readMembers()
  await folder.use(async (store) => {
    await store.prepare()
    await eachInTurns(members.filter(isMember), (member) => {
      merges.forgetFailure(member.name)
      try {
        entries.set(member, lookUp(store, member))
      } catch (error) {
        entries.set(member, failure(error))
      }
    })
  })
  if (rules.hasBeforeUpload && newMembers.length) {
    const signal = waitingSignal(call, HOOKS_TIMEOUT_MS)
    const admitInTurn = (store: DiskStore): Promise<void> =>
      store.ownerLock(owner, () => admitEach(store, signal), signal)
    const admitting = withRoomForData(newMembers, signal, () => folder.use(admitInTurn))
    await abortable(admitting, signal).catch(ifNotWaiting)
  }
  return members.map((member) => (isMember(member) ? entries.get(member)! : member))
}
