import { open, readFile, rename, stat } from 'node:fs/promises'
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

export async function readJsonFile<T>(path: string): Promise<T | undefined> {
  const text = await readFile(path, 'utf8').catch(ifMissing)
  return text === undefined ? undefined : (JSON.parse(text) as T)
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

export async function exists(path: string): Promise<boolean> {
  return Boolean(await stat(path).catch(ifMissing))
}
