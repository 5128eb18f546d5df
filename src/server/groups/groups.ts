import { ignore } from '../../core/abort'
import { createLimiter } from '../../core/limiter'
import type { DiskRecord } from '../disk/record'
import type { Member } from '../disk/group-store'
import type { Spool } from '../disk/spool'
import type { DiskStore } from '../disk/store'
import { answerOf, type Backend } from '../files'
import { readJson } from '../http/body'
import { failure, noContent, toHttpError, type Failure } from '../http/errors'
import type { Call } from '../http/mount'
import { SlowMerges } from '../http/slow-merges'
import { idOf } from '../ids'
import type { Terms } from '../records'
import type { Rules } from '../rules'
import { Crowd } from './crowd'
import { filesOf, Frame } from './frame'
import { isMember, memberOf, receive } from './members'
import { ResultBatch } from './result-batch'

const HOOKS_AT_ONCE = 16

/** The two routes that take many small files in each request. Each file has its own entry in the answer. */
export class Groups<Req> {
  private readonly crowd = new Crowd()
  private readonly announcements = new SlowMerges()

  constructor(
    private readonly rules: Rules<Req>,
    private readonly folder: Backend<DiskRecord, { location: string }, DiskStore>,
    private readonly termsOf: (call: Call<Req>, store: DiskStore) => Terms<DiskRecord>,
  ) {}

  ask(call: Call<Req>): Promise<object> {
    return this.serve(call, async (owner) => {
      const members = filesOf(await readJson(call)).map((json) => memberOf(this.rules, call, owner, json))
      return this.folder.use(async (store) => {
        const findings = await store.groups.ask(owner, members.filter(isMember))
        const { announce } = this.termsOf(call, store)
        return members.map((member) => {
          if (!isMember(member)) return member
          this.announcements.forgetFailure(nameOf(member))
          const finding = findings.get(member)!
          if ('error' in finding) return finding
          const { stored, original } = finding
          if (stored && !(stored.unannounced && announce)) return { file: answerOf(stored, call.base) }
          return { duplicate: original && { name: original.name } }
        })
      })
    })
  }

  /** The whole frame is read before any file is made, and by then the folder may be another process's. */
  send(call: Call<Req>): Promise<object> {
    return this.serve(call, async (owner) => {
      const frame = Frame.of(call)
      let spool: Spool | undefined
      try {
        const manifest = await frame.readManifest()
        const bytes = manifest.reduce((sum, { length = 0 }) => sum + length, 0)
        spool = await this.folder.use(({ groups }) => groups.openSpool(bytes))
        const members: (Member | Failure)[] = []
        for (const { json, length } of manifest) {
          const member = memberOf(this.rules, call, owner, json)
          members.push(length === undefined ? member : await receive(member, length, frame, spool))
        }
        await frame.expectEnd()
        return await this.folder.use((store) => this.finish(call, store, owner, members, spool!))
      } finally {
        await Promise.all([frame.close(), spool?.discard().catch(ignore)])
      }
    })
  }

  private async finish(
    call: Call<Req>,
    store: DiskStore,
    owner: string,
    members: (Member | Failure)[],
    spool: Spool,
  ): Promise<object[]> {
    const terms = this.termsOf(call, store)
    // One that only asks after its slow `onComplete` joins that, and must not be made again if it was refused.
    const fresh = members.filter(isMember).filter((member) => {
      if (!terms.announce) return true
      if (member.spooled) this.announcements.forgetFailure(nameOf(member))
      return member.spooled || !this.announcements.knows(nameOf(member))
    })
    const records = await store.groups.add(owner, fresh, spool, terms)
    store.expectExpiry(terms)
    const announce = this.announcerOf(call, store, terms)
    const entryOf = async (member: Member | Failure): Promise<object> => {
      if (!isMember(member)) return member
      const record = records.get(member)
      if (record && 'error' in record) return record
      if (record && !(record.unannounced && terms.announce)) return { file: answerOf(record, call.base) }
      const file = await this.announcements.join(nameOf(member), () => announce(member, record))
      return file ? { file } : { pending: true }
    }
    return Promise.all(members.map((member) => entryOf(member).catch(failure)))
  }

  /** Calls `onComplete` for the files of one group, a few at a time. */
  private announcerOf(
    call: Call<Req>,
    store: DiskStore,
    terms: Terms<DiskRecord>,
  ): (member: Member, record?: DiskRecord) => Promise<object> {
    const hooks = createLimiter(() => HOOKS_AT_ONCE)
    const announce = (record: DiskRecord): Promise<unknown> => hooks.run(() => terms.announce!(record))
    const results = new ResultBatch((outcomes) => store.files.noteResults(outcomes, terms.lifetime))
    return async ({ header: { owner, key, hash } }, record) => {
      // Without one, its hook has ended while the others were being stored.
      record ??= await store.mergedBefore(owner, { key, hash })
      if (!record) throw noContent()
      const { id } = record
      const merge = { ...terms, announce, owner, key, hash, uploadId: id }
      results.expect(id)
      try {
        // By way of the folder, which then waits for a hook that outlasts its request.
        const announcing = this.folder.use(() => store.announce(id, merge, (outcome) => results.add(outcome)))
        return answerOf(await announcing, call.base)
      } catch (error) {
        throw toHttpError(this.rules.logger, error)
      } finally {
        results.skip(id)
      }
    }
  }

  private async serve(call: Call<Req>, work: (owner: string) => Promise<object[]>): Promise<object> {
    const owner = await this.rules.ownerOf(call)
    const entries = await this.crowd.admit(owner, () => work(owner))
    return { files: entries.map((entry) => ('error' in entry ? this.errorOf(entry) : entry)) }
  }

  private errorOf({ error }: Failure): object {
    const { status, code, message } = toHttpError(this.rules.logger, error)
    return { error: { status, code, message } }
  }
}

function nameOf({ header: { owner, key, hash } }: Member): string {
  return idOf(owner, key, hash)
}
