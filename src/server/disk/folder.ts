import { createHmac, randomBytes } from 'node:crypto'
import { mkdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { isObject } from '../http/body'
import { hasCode } from '../http/errors'
import type { Logger } from '../logger'
import { syncFolder, writeJson } from './durable'

// Version 2 adds to version 1 and moves nothing. The number keeps out a release that would not keep the index.
const VERSION = 2
const PARTS = ['uploads', 'files', 'content', 'changes', 'journal', 'index'] as const

/** The handler's folder. docs/server.md describes its format. */
export interface Folder extends Record<(typeof PARTS)[number], string> {
  /** Stands for one owner's merge key. In version 1 it was also the file's id. */
  slotOf(owner: string, key: string): string
}

interface Format {
  version: number
  secret: string
}

/** Gives nothing for a new folder, and throws for one that this release must leave alone. */
export async function readFormat(directory: string): Promise<Format | undefined> {
  const path = join(directory, 'format.json')
  const text = await readFile(path, 'utf8').catch((cause: Error) => {
    if (!hasCode(cause, 'ENOENT')) throw new Error(`${path} cannot be read: ${cause.message}`, { cause })
  })
  if (text === undefined) return undefined
  const { version, secret } = parseObject(text)
  if (typeof version !== 'number') throw new Error(`${path} is damaged. Restore it from a backup`)
  const found = `${path} has format version ${version}`
  if (version !== 1 && version !== VERSION)
    throw new Error(`${found}; this release reads up to version ${VERSION}`)
  if (typeof secret !== 'string' || !secret)
    throw new Error(`${found}, but no secret. Restore it from a backup`)
  return { version, secret }
}

/** Only for the process that holds the folder's lock. */
export async function openFolder(directory: string, logger: Logger): Promise<Folder> {
  const found = await readFormat(directory)
  const secret = found?.secret ?? randomBytes(32).toString('hex')
  const parts = Object.fromEntries(PARTS.map((name) => [name, join(directory, name)]))
  if (found?.version !== VERSION)
    await writeJson(join(directory, 'format.json'), { version: VERSION, secret })
  if (found && found.version !== VERSION) logger.info(`Migrating ${directory} to format version ${VERSION}`)
  for (const path of Object.values(parts)) await mkdir(path, { recursive: true })
  await syncFolder(directory)

  return {
    ...(parts as Omit<Folder, 'slotOf'>),
    slotOf: (...values) =>
      createHmac('sha256', secret).update(JSON.stringify(values)).digest('hex').slice(0, 32),
  }
}

function parseObject(text: string): Record<string, unknown> {
  try {
    const json: unknown = JSON.parse(text)
    return isObject(json) ? json : {}
  } catch {
    return {}
  }
}
