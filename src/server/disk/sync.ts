import { closeSync, fsync, openSync } from 'node:fs'
import { hasCode } from '../http/errors'

const CANNOT_SYNC = ['ENOENT', 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP']
// Syncs that run together share the disk's flush. Many more would keep uploads out of Node's few threads.
const SYNCS_AT_ONCE = 16

/** Makes files, and the names in folders, last through a power cut, where the system can. */
export async function syncAll(paths: Iterable<string>): Promise<void> {
  const waiting = new Set(paths).values()
  async function syncWaiting(): Promise<void> {
    for (const path of waiting) await sync(path)
  }
  await Promise.all(Array.from({ length: SYNCS_AT_ONCE }, syncWaiting))
}

async function sync(path: string): Promise<void> {
  let descriptor: number | undefined
  try {
    // Windows syncs only what is open for writing.
    descriptor = openSync(path, process.platform === 'win32' ? 'r+' : 'r')
    await new Promise<void>((resolve, reject) => {
      fsync(descriptor!, (error) => (error ? reject(error) : resolve()))
    })
  } catch (error) {
    if (!hasCode(error, ...CANNOT_SYNC)) throw error
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}
