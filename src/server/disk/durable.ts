import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { mkdir, open, opendir, rename, stat, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { hasCode } from '../http/errors'

/** Writes or appends, and returns once the bytes are on the disk. */
export async function writeSynced(path: string, text: string, flags: string | number): Promise<void> {
  const file = await open(path, flags)
  try {
    await file.writeFile(text)
    await file.datasync()
  } finally {
    await file.close()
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
    if (!hasCode(error, 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP')) throw error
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

/** The names in a folder, a few at a time however many there are. */
export async function* namesIn(path: string): AsyncGenerator<string> {
  for await (const { name } of (await opendir(path, { bufferSize: 256 }).catch(ifMissing)) ?? []) yield name
}

export async function exists(path: string): Promise<boolean> {
  return Boolean(await stat(path).catch(ifMissing))
}

/** As `readFile` with `ifUnreadable`, for building an index. */
export function readTextSync(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8')
  } catch (error) {
    return ifUnreadable(error)
  }
}

export function createEmptySync(path: string): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, '')
}

export function createEmpty(path: string): Promise<void> {
  return inFolder(path, () => writeFile(path, ''))
}
