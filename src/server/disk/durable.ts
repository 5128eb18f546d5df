import { closeSync, fdatasync, fsync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs'
import { mkdir, open, opendir, rename, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { promisify } from 'node:util'
import { hasCode } from '../http/errors'

const CANNOT_SYNC = ['EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP']
// Syncs that run together share the disk's flush. Many more would keep uploads out of Node's few threads.
const SYNCS_AT_ONCE = 16

/**
 * Writes or appends, and returns once the bytes are on the disk. A client waits for this, so only the sync
 * makes the trip to another thread.
 */
export async function writeSynced(path: string, text: string, flags: string | number): Promise<void> {
  const descriptor = openSync(path, flags)
  try {
    writeFileSync(descriptor, text)
    await promisify(fdatasync)(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

/** The file is whole or as it was, whenever the process dies. The caller syncs the folder. */
export async function writeJson(path: string, value: object): Promise<void> {
  await writeSynced(`${path}.tmp`, JSON.stringify(value), 'w')
  await rename(`${path}.tmp`, path)
}

/** Makes new and renamed entries last through a power cut, where the system can. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r')
    await folder.sync().finally(() => folder.close())
  } catch (error) {
    if (!hasCode(error, ...CANNOT_SYNC)) throw error
  }
}

/** Syncs those of these files and folders that are there. */
export async function syncAll(paths: string[], signal?: AbortSignal): Promise<void> {
  for (const left = [...new Set(paths)]; left.length;) {
    signal?.throwIfAborted()
    await Promise.all(left.splice(-SYNCS_AT_ONCE).map(syncIfThere))
  }
}

async function syncIfThere(path: string): Promise<void> {
  try {
    // Windows syncs only what is open for writing.
    const descriptor = openSync(path, process.platform === 'win32' ? 'r+' : 'r')
    await promisify(fsync)(descriptor).finally(() => closeSync(descriptor))
  } catch (error) {
    if (!hasCode(error, 'ENOENT', ...CANNOT_SYNC)) throw error
  }
}

/** For `catch`: a missing file gives `undefined`. */
export function ifMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT')) throw error
}

/** For `catch`: a fault of this one file gives no text, which then counts as damage. */
export function ifUnreadable(error: unknown): '' | undefined {
  return hasCode(error, 'EIO', 'EISDIR', 'EACCES') ? '' : ifMissing(error)
}

/** Runs `create`, and makes the folder of `path` if that turns out to be missing. */
export async function inFolder<T>(path: string, create: (path: string) => Promise<T>): Promise<T> {
  return create(path).catch(async (error: unknown) => {
    ifMissing(error)
    await mkdir(dirname(path), { recursive: true })
    return create(path)
  })
}

export function inFolderSync(path: string, create: (path: string) => void): void {
  try {
    create(path)
  } catch (error) {
    ifMissing(error)
    mkdirSync(dirname(path), { recursive: true })
    create(path)
  }
}

/** The names in a folder, a few at a time however many there are. */
export async function* namesIn(path: string): AsyncGenerator<string> {
  for await (const { name } of (await opendir(path, { bufferSize: 256 }).catch(ifMissing)) ?? []) yield name
}

export async function exists(path: string): Promise<boolean> {
  return Boolean(await stat(path).catch(ifMissing))
}

/** As `readFile` with `ifUnreadable`. */
export function readTextSync(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8')
  } catch (error) {
    return ifUnreadable(error)
  }
}

export function createEmptySync(path: string): void {
  inFolderSync(path, () => writeFileSync(path, ''))
}

export function createEmpty(path: string): Promise<void> {
  return inFolder(path, () => writeFile(path, ''))
}
