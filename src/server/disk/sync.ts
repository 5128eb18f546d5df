import { closeSync, fsync, openSync, writeFileSync } from 'node:fs'
import { hasCode } from '../http/errors'
import { eachInLanes } from '../lanes'
import { Places } from '../places'

const CANNOT_SYNC = ['ENOENT', 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP']
// Syncs that run together share the disk's flush. Many more would keep uploads out of Node's few threads.
const SYNCS_AT_ONCE = 64
// Fewer, so that a group's syncs seldom have to wait for a place.
const SYNCS_PER_CALL = 32

const places = new Places(SYNCS_AT_ONCE)

/** Makes files, and the names in folders, last through a power cut, where the system can. */
export function syncAll(paths: string[]): Promise<void> {
  return eachInLanes([...new Set(paths)], SYNCS_PER_CALL, (path) => places.run(() => sync(path)))
}

/** Writes or appends. It does not wait behind the syncs of a group. */
export async function writeSynced(path: string, text: string, flags: string | number): Promise<void> {
  const descriptor = openSync(path, flags)
  try {
    writeFileSync(descriptor, text)
    await flush(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

async function sync(path: string): Promise<void> {
  let descriptor: number | undefined
  try {
    // Windows syncs only what is open for writing.
    descriptor = openSync(path, process.platform === 'win32' ? 'r+' : 'r')
    await flush(descriptor)
  } catch (error) {
    if (!hasCode(error, ...CANNOT_SYNC)) throw error
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}

function flush(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => {
    fsync(descriptor, (error) => (error ? reject(error) : resolve()))
  })
}
