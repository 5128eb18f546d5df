import { isObject, type Json } from '../http/body'
import { badRequest, failure, type Failure } from '../http/errors'
import { GROUPS, LIMITS } from '../limits'
import { createSemaphore } from '../locks'
import type { Header, MergeRequest } from '../records'
import type { Rules } from '../rules'

/** One file of a group, within the handler's limits. */
export interface Member {
  /** The same in each request for this file. */
  name: string
  /** Without `data`. */
  header: Header & MergeRequest
  /** As JSON, since the objects can take twenty times the memory. Nothing, if it has no fields. */
  data?: Buffer
  /** Why the content that came with it could not be kept. */
  stagingError?: unknown
}

const ownersRoom = createSemaphore(LIMITS.parsedDataBytesPerOwner)
const sharedRoom = createSemaphore(LIMITS.parsedDataBytes)

/** Holds one description of a group to the handler's rules. */
export function memberOf<Req>(rules: Rules<Req>, owner: string, json: unknown): Member | Failure {
  try {
    if (!isObject(json)) throw badRequest('A description must be a JSON object')
    const header = rules.checkOpening(owner, json)
    const { hash, key, size, data = {} } = header
    if (!hash || !key) throw badRequest('A file of a group needs "hash" and "key"')
    if (size > GROUPS.fileBytes)
      throw badRequest(`A file of a group may have at most ${GROUPS.fileBytes} bytes`)
    return {
      name: JSON.stringify([owner, key, hash, size]),
      header: { ...header, hash, key, uploadId: key, data: undefined },
      data: Object.keys(data).length ? Buffer.from(JSON.stringify(data)) : undefined,
    }
  } catch (error) {
    return failure(error)
  }
}

export function isMember(member: Member | Failure): member is Member {
  return !('error' in member)
}

/** Only inside `withRoomForData`. */
export function headerWithData({ header, data }: Member): Header {
  return { ...header, data: data && (JSON.parse(data.toString()) as Json) }
}

/** Waits until the `data` of one owner's members fits in memory. No one owner can take all the room. */
export function withRoomForData<T>(
  members: Member[],
  signal: AbortSignal,
  work: () => Promise<T>,
): Promise<T> {
  const bytes = members.reduce((sum, { data }) => sum + (data?.length ?? 0), 0)
  if (!bytes) return work()
  const inSharedRoom = (): Promise<T> => sharedRoom(bytes)('', work, signal)
  return ownersRoom(bytes)(members[0]!.header.owner, inSharedRoom, signal)
}
