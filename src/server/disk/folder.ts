import { createHmac, randomBytes } from 'node:crypto'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { readJsonFile, syncFolder, writeJson } from './durable'

const VERSION = 1

export const ID = /^[\da-f]{32}$/

/** The handler's folder. docs/server.md describes its format. */
export interface Folder {
  uploads: string
  files: string
  content: string
  /** Always the same for one owner and key, and yet nobody outside can work it out. */
  fileId(owner: string, key: string): string
}

export async function openFolder(directory: string): Promise<Folder> {
  const formatPath = join(directory, 'format.json')
  const found = await readJsonFile<{ version: number; secret: string }>(formatPath)
  const format = found ?? { version: VERSION, secret: randomBytes(32).toString('hex') }
  if (format.version !== VERSION) {
    throw new Error(
      `${directory} has format version ${format.version}; this release reads version ${VERSION}`,
    )
  }

  const parts = {
    uploads: join(directory, 'uploads'),
    files: join(directory, 'files'),
    content: join(directory, 'content'),
  }
  for (const path of Object.values(parts)) await mkdir(path, { recursive: true })
  if (!found) await writeJson(formatPath, format)
  await syncFolder(directory)

  return {
    ...parts,
    fileId: (...values) =>
      createHmac('sha256', format.secret).update(JSON.stringify(values)).digest('hex').slice(0, 32),
  }
}
