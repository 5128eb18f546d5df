import { createLimiter } from '../../core/limiter'
import { checkSameHash } from '../announcer'
import { failure, isRefusal, noContent, type Failure } from '../http/errors'
import { newId } from '../ids'
import type { Lock } from '../locks'
import { newRecord, type Admit, type Header, type Terms } from '../records'
import type { FinishedFiles } from './finished-files'
import type { Folder } from './folder'
import type { OpenUploads } from './open-uploads'
import type { DiskRecord } from './record'
import { Spool, type Spooled } from './spool'
import { Tally } from './tally'
import { inTurns } from './turns'

// Each has its contents in memory.
const GROUPS_BEING_WRITTEN = 2

/** One file of a group, within the handler's limits. */
export interface Member {
  header: Header & { hash: string; key: string }
  admit?: Admit
  /** Its verified content, if that came with it. */
  spooled?: Spooled
}

/** What is known of a file before its content. With neither field, it is new. */
export interface Finding {
  /** The file of this key. */
  stored?: DiskRecord
  /** Another file with this content. */
  original?: DiskRecord
}

/** Makes files of many small uploads at once. Each method gives a result or an error for each member. */
export class GroupStore {
  private readonly writing = createLimiter(() => GROUPS_BEING_WRITTEN)

  /** Under `ownerLock`, none of the owner's other uploads opens or becomes a file. */
  constructor(
    private readonly folder: Folder,
    private readonly files: FinishedFiles,
    private readonly uploads: OpenUploads,
    private readonly ownerLock: Lock,
    private readonly indexed: () => Promise<void>,
  ) {}

  async ask(owner: string, members: Member[]): Promise<Map<Member, Finding | Failure>> {
    await this.indexed()
    return this.ownerLock(owner, async () => {
      const tally = new Tally(await this.uploads.entriesOf(owner))
      const originals = new Map<string, DiskRecord | undefined>()
      const findings = new Map<Member, Finding | Failure>()
      for await (const member of inTurns(members)) {
        const find = async (): Promise<Finding> => {
          const stored = this.storedAs(member)
          if (stored) return { stored }
          await tally.admit(member)
          const path = this.files.contents.path(member.header)
          if (!originals.has(path)) originals.set(path, this.files.findByContent(member.header))
          return { original: originals.get(path) }
        }
        findings.set(member, await find().catch(failure))
      }
      return findings
    })
  }

  /** The spool of a group with this many bytes of content. It takes them even if they do not fit. */
  async openSpool(bytes: number): Promise<Spool> {
    await this.indexed()
    const spool = new Spool(this.folder.journal)
    // For a while they lie in the spool, in the journal and in their places.
    await this.uploads.checkSpace(3 * bytes).catch((error: unknown) => {
      spool.failure = error
    })
    return spool
  }

  /** Gives each member's file, which is durable, whether it is new or its key had one. */
  add(
    owner: string,
    members: Member[],
    spool: Spool,
    terms: Terms,
  ): Promise<Map<Member, DiskRecord | Failure>> {
    return this.ownerLock(owner, async () => {
      const tally = new Tally(await this.uploads.entriesOf(owner))
      const sources = new Map<string, Spooled>()
      for (const { header, spooled } of spool.failure ? [] : members)
        if (spooled) sources.set(this.files.contents.path(header), spooled)
      const fresh = new Map<string, DiskRecord>()

      const recordOf = async (member: Member): Promise<DiskRecord> => {
        const { header } = member
        const slot = this.folder.slotOf(owner, header.key)
        const earlier = fresh.get(slot) ?? this.files.findBySlot(owner, slot)
        checkSameHash(earlier, header.hash)
        if (earlier) return earlier
        if (!sources.has(this.files.contents.path(header)) && !this.files.contents.isWhole(header))
          throw (member.spooled && spool.failure) ?? noContent()
        await tally.admit(member)
        const record = { ...newRecord(newId(), header, { ...terms, hash: header.hash }), slot }
        fresh.set(slot, record)
        return record
      }
      const results = new Map<Member, DiskRecord | Failure>()
      for await (const member of inTurns(members)) results.set(member, await recordOf(member).catch(failure))

      const failures = await this.write([...fresh.values()], sources, spool)
      for (const [member, result] of results) {
        const outcome = 'error' in result ? result : (failures.get(result.id) ?? result)
        results.set(member, outcome)
        const upload = tally.uploadOf(member)
        if (upload && (!('error' in outcome) || isRefusal(outcome.error)))
          await this.uploads.removeEntry(upload)
      }
      return results
    })
  }

  private async write(
    records: DiskRecord[],
    sources: Map<string, Spooled>,
    spool: Spool,
  ): Promise<Map<string, Failure>> {
    if (!records.length) return new Map()
    const write = async (): Promise<Map<string, Failure>> => {
      const bytes = sources.size ? await spool.readAll() : undefined
      return this.files.addMany(
        records,
        (path) => sources.get(path) && bytes?.subarray(...sources.get(path)!),
      )
    }
    return this.writing
      .run(write)
      .catch((error: unknown) => new Map(records.map(({ id }) => [id, { error }])))
  }

  private storedAs({ header: { owner, key, hash } }: Member): DiskRecord | undefined {
    const stored = this.files.findBySlot(owner, this.folder.slotOf(owner, key))
    checkSameHash(stored, hash)
    return stored
  }
}
