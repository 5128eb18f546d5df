// How the files of a long queue share its places, so that the link is never idle for their round trips.
import { traitsOf } from '../core/built-in'
import { KiB, MiB } from '../core/size'
import type { Transport } from '../core/transport'
import type { Task } from './task'

/** What a file weighs that has a place to itself. */
export const PLACE = 171
/** Fewer files are through as soon by themselves, each with its own progress. */
export const CROWD = 24
/** However many share the places, this leaves the app two of a browser's six connections. */
export const MOST_SENDING = 4

// In a group, a file weighs 1 for each of these, which bounds the bytes in memory.
const LIGHT = 64 * KiB
// Up to here, opening and merging are a real share of a file's time.
const BRIEF = 16 * MiB

/** The transport with which the file can travel in a group. */
export function groupFor(
  { destination, row, remote, goesAlone }: Task,
  chunkSize = Infinity,
): Transport | undefined {
  const { transport } = destination!
  if (row.size > chunkSize || goesAlone || remote?.session) return undefined
  return traitsOf(transport).inGroup?.(transport, row.size)
}

export function weightOf({ destination, row: { size } }: Task, isInGroup: boolean): number {
  if (isInGroup) return Math.ceil(size / LIGHT) || 1
  return size <= BRIEF && traitsOf(destination!.transport).opensAhead ? PLACE / 3 : PLACE
}
