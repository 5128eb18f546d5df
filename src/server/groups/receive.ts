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
    const draft = staging.newPath()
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

  /** A file that is not sent may rely on another of the same group. */
  function copyFromTwin(member: Member, sent: Member[]): void {
    const twin = sent.find((other) => hasSameContent(member, other))
    if (!twin) return
    const draft = staging.newPath()
    drafts.set(member, draft)
    attempt(member, () => staging.copy(drafts.get(twin)!, draft))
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
    const sent = members.filter((member) => drafts.has(member) && !member.stagingError)
    for (const member of members) {
      if (!drafts.has(member) && !staging.find(member.name)) copyFromTwin(member, sent)
    }
    for (const member of members) {
      const draft = drafts.get(member)
      if (!draft || member.stagingError) continue
      if (staging.put(member.name, draft)) drafts.delete(member)
    }
    return results
  } finally {
    for (const draft of drafts.values()) staging.discard(draft)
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
