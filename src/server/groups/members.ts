import { createHash } from 'node:crypto'
import type { Member } from '../disk/group-store'
import type { Spool } from '../disk/spool'
import { isObject } from '../http/body'
import { badRequest, failure, HttpError, type Failure } from '../http/errors'
import type { Call } from '../http/mount'
import { GROUPS } from '../limits'
import type { Rules } from '../rules'
import type { Frame } from './frame'

/** Holds one description of a group to the handler's rules. */
export function memberOf<Req>(
  rules: Rules<Req>,
  call: Call<Req>,
  owner: string,
  json: unknown,
): Member | Failure {
  try {
    if (!isObject(json)) throw badRequest('A description must be a JSON object')
    const { header, admit } = rules.checkOpening(call, owner, json)
    const { hash, key, size } = header
    if (!hash || !key) throw badRequest('A file of a group needs "hash" and "key"')
    if (size > GROUPS.fileBytes)
      throw badRequest(`A file of a group may have at most ${GROUPS.fileBytes} bytes`)
    return { header: { ...header, hash, key }, admit }
  } catch (error) {
    return failure(error)
  }
}

/** Reads a member's content into the spool, and verifies it. That of one which has failed is dropped. */
export async function receive(
  member: Member | Failure,
  length: number,
  frame: Frame,
  spool: Spool,
): Promise<Member | Failure> {
  if ('error' in member) return frame.read(length, () => undefined).then(() => member)
  const hash = createHash(member.header.algorithm)
  const start = spool.length
  await frame.read(length, (piece) => {
    hash.update(piece)
    return spool.write(piece)
  })
  if (hash.digest('hex') === member.header.hash) return { ...member, spooled: [start, spool.length] }
  return failure(new HttpError(422, 'corrupt', 'The bytes do not match the hash'))
}

export function isMember(member: Member | Failure): member is Member {
  return !('error' in member)
}
