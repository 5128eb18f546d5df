import { abortable } from '../../core/abort'
import { createLimiter } from '../../core/limiter'
import { checkSameHash } from '../announcer'
import type { DiskRecord } from '../disk/files/record-files'
import type { DiskPlace, DiskStore } from '../disk/store'
import { responseOf, type Backend } from '../files'
import { readJson } from '../http/body'
import { failure, toHttpError, type Failure } from '../http/errors'
import type { Call } from '../http/mount'
import { SlowMerges } from '../http/slow-merges'
import { ifNotWaiting, NOT_WAITING, waitingSignal } from '../http/waiting'
import type { Rules } from '../rules'
import type { Service } from '../service'
import { inTurns } from '../turns'
import { filesOf, Frame } from './frame'
import { GroupLimit } from './group-limit'
import { Intake } from './intake'
import { headerWithData, isMember, memberOf, withRoomForData, type Member } from './members'
import { receive } from './receive'
import { Tally } from './tally'

// A file is made only when `onComplete` can take it, so a client that leaves has no more than these under way.
const HOOKS_AT_ONCE = 16
// Refusing at `ask` only saves the bytes of small files. `send` decides.
const ASK_HOOKS_MS = 2000

type Entry = { file: object } | { duplicate?: { name: string } } | { pending: true } | Failure

/** The two routes that take many small files in each request. Each file has its own entry in the response. */
export class Groups<Req> {
  private readonly limit = new GroupLimit()
  private readonly merges = new SlowMerges()
  private readonly intakes = new WeakMap<DiskStore, Intake>()

  constructor(
    private readonly rules: Rules<Req>,
    private readonly folder: Backend<DiskRecord, DiskPlace, DiskStore>,
    private readonly service: Service<Req, DiskRecord, DiskPlace>,
  ) {}

  ask(call: Call<Req>): Promise<object> {
    return this.serve(call, async (owner) => {
      const members = await readJson(call).then((json) =>
        filesOf(json).map((description) => memberOf(this.rules, owner, description)),
      )
      return this.folder.use(async (store) => {
        await store.prepare()
        const entries = new Map<Member | Failure, Entry>()
        for await (const member of inTurns(members.filter(isMember))) {
          this.merges.forgetFailure(member.name)
          entries.set(member, await this.lookUp(call, store, member).catch(failure))
        }
        const unsent = members.filter(isMember).filter((member) => 'duplicate' in entries.get(member)!)
        const refusals = await this.findRefusals(call, store, unsent)
        return members.map((member) =>
          isMember(member) ? (refusals.get(member) ?? entries.get(member)!) : member,
        )
      })
    })
  }

  /** The whole frame is read before any file is made. */
  send(call: Call<Req>): Promise<object> {
    return this.serve(call, async (owner) => {
      const frame = Frame.of(call)
      try {
        const manifest = await frame.readManifest((description) => memberOf(this.rules, owner, description))
        return await this.folder.use(async (store) => {
          await store.prepare()
          const members = await receive(frame, manifest, store)
          for (const { file, length } of manifest)
            if (isMember(file) && length !== undefined) this.merges.forgetFailure(file.name)
          return this.storeAll(call, store, members)
        })
      } finally {
        await frame.close()
      }
    })
  }

  private async lookUp(call: Call<Req>, store: DiskStore, { header }: Member): Promise<Entry> {
    // What another request is making may not be durable yet. `send` waits for it.
    if (store.announcer.isMerging(header)) return {}
    const earlier = store.findEarlier(this.service.mergeOf(call, store, header))
    checkSameHash(earlier, header.hash)
    if (earlier?.unannounced && this.service.hasOnComplete) return {}
    if (earlier) return { file: responseOf(earlier, call.base) }
    const original = store.files.findByContent(header)
    return { duplicate: original && { name: original.name } }
  }

  /** Runs `beforeUpload` for as many of the members as there is time for. */
  private async findRefusals(
    call: Call<Req>,
    store: DiskStore,
    members: Member[],
  ): Promise<Map<Member, Failure>> {
    const refusals = new Map<Member, Failure>()
    const owner = members[0]?.header.owner
    if (owner === undefined || !this.rules.hasBeforeUpload) return refusals
    const signal = waitingSignal(call, ASK_HOOKS_MS)

    const admitEach = async (): Promise<void> => {
      const tally = new Tally(store.uploads.entriesOf(owner))
      for await (const member of inTurns(members)) {
        signal.throwIfAborted()
        const admit = this.rules.admitOf(call, headerWithData(member))
        await tally
          .admit(member.header, admit)
          .catch((error: unknown) => refusals.set(member, failure(error)))
      }
    }
    const admitting = this.folder.use(() =>
      withRoomForData(members, signal, () => store.ownerLock(owner, admitEach, signal)),
    )
    await abortable(admitting, signal).catch(ifNotWaiting)
    return refusals
  }

  /** A file that is not done in time is `pending`. Its content waits for the client's next request. */
  private storeAll(call: Call<Req>, store: DiskStore, members: (Member | Failure)[]): Promise<Entry[]> {
    const signal = waitingSignal(call)
    const places = createLimiter(() => (this.service.hasOnComplete ? HOOKS_AT_ONCE : Infinity))

    const entryOf = async (member: Member): Promise<Entry> => {
      const make = (): Promise<object> => this.make(call, member, signal)
      try {
        const file = await places.run(() => this.merges.join(member.name, make, signal), signal)
        this.service.markHeard(call, member.header)
        store.staging.remove(member.name)
        return { file }
      } catch (error) {
        if (error === NOT_WAITING) return { pending: true }
        store.staging.remove(member.name)
        return failure(error)
      }
    }
    return Promise.all(members.map((member) => (isMember(member) ? entryOf(member) : member)))
  }

  private async make(call: Call<Req>, member: Member, signal: AbortSignal): Promise<object> {
    const makeIn = (store: DiskStore): Promise<DiskRecord> => {
      const header = headerWithData(member)
      const merge = this.service.mergeOf(call, store, member.header)
      const arrival = { member, header, merge, admit: this.rules.admitOf(call, header) }
      return store.makeOnce(merge, () => this.intakeOf(store).findOrMake(arrival, signal))
    }
    try {
      // By way of the folder, which then waits for a hook that outlasts its request.
      const record = await withRoomForData([member], signal, () => this.folder.use(makeIn))
      return responseOf(record, call.base)
    } catch (error) {
      throw toHttpError(this.rules.logger, error)
    }
  }

  private intakeOf(store: DiskStore): Intake {
    const intake = this.intakes.get(store) ?? new Intake(store)
    this.intakes.set(store, intake)
    return intake
  }

  private async serve(call: Call<Req>, work: (owner: string) => Promise<Entry[]>): Promise<object> {
    const owner = await this.rules.ownerOf(call)
    const entries = await this.limit.run(owner, () => work(owner))
    return { files: entries.map((entry) => ('error' in entry ? this.errorOf(entry) : entry)) }
  }

  private errorOf({ error }: Failure): object {
    const { status, code, message } = toHttpError(this.rules.logger, error)
    return { error: { status, code, message } }
  }
}
