import { createHash } from 'node:crypto'
import { ignore } from '../../core/abort'
import type { DiskStore } from '../disk/store'
import { failure, HttpError, type Failure } from '../http/errors'
import type { Frame, ManifestEntry } from './frame'
import { isMember, type Member } from './members'

/** Reads a frame's contents to the disk, and verifies them. Of a frame that is broken, nothing stays. */
export async function receive(
  frame: Frame,
  manifest: ManifestEntry<Member | Failure>[],
  { staging, uploads }: DiskStore,
): Promise<(Member | Failure)[]> {
  const bytes = manifest.reduce((sum, { length = 0 }) => sum + length, 0)
  const spaceError = await uploads.checkSpace(bytes).catch((error: unknown) => error)
  const drafts = new Map<Member, string>()

  /** The body is read to its end also if the disk is full, so that the client gets its response. */
  async function receiveContent(member: Member, length: number): Promise<Member | Failure> {
    const hash = createHash(member.header.algorithm)
    const draft = staging.newDraft()
    drafts.set(member, draft)
    member.stagingError = spaceError
    if (!length) attempt(member, () => staging.append(draft, Buffer.alloc(0)))
    await frame.read(length, (piece) => {
      hash.update(piece)
      attempt(member, () => staging.append(draft, piece))
    })
    if (hash.digest('hex') === member.header.hash) return member
    return failure(new HttpError(422, 'corrupt', 'The bytes do not match the hash'))
  }

  try {
    const results: (Member | Failure)[] = []
    for (const { file, length } of manifest) {
      if (length === undefined) results.push(file)
      else if (isMember(file)) results.push(await receiveContent(file, length))
      else {
        await frame.read(length, ignore)
        results.push(file)
      }
    }
    await frame.expectEnd()

    const members = results.filter(isMember)
    const sent = members.filter((member) => drafts.has(member))
    for (const member of sent) attempt(member, () => staging.put(drafts.get(member)!, member.name))
    for (const member of members) {
      if (drafts.has(member) || staging.renew(member.name)) continue
      const twin = sent.find((other) => !other.stagingError && hasSameContent(member, other))
      if (!twin) continue
      drafts.set(member, staging.newDraft())
      attempt(member, () => staging.copy(twin.name, member.name, drafts.get(member)!))
    }
    return results
  } finally {
    for (const draft of drafts.values()) staging.removeDraft(draft)
  }
}

function attempt(member: Member, write: () => void): void {
  if (member.stagingError) return
  try {
    write()
  } catch (error) {
    member.stagingError = error
  }
}

function hasSameContent({ header: a }: Member, { header: b }: Member): boolean {
  return a.hash === b.hash && a.size === b.size
}
