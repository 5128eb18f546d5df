import { createHmac, createSecretKey, randomBytes } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { once } from '../../core/once'
import { ExpiringMap } from '../expiring-map'
import { parseObject } from '../http/body'
import { hasCode } from '../http/errors'
import type { Logger } from '../logger'
import type { Fence } from './fence'
import { syncAll, writeSynced } from './sync'

const VERSION = 3
const SLOTS_IN_MEMORY = 2000

interface Format {
  version: number
  secret: string
}

/** The handler's folder. docs/server.md describes its format. */
export interface Folder {
  directory: string
  fence: Fence
  /** Stands for one owner's merge key. In version 1 it was also the file's id. */
  slotOf(owner: string, key: string): string
  /** Keeps older releases out. It comes before an index is built, and not at the start, since it needs room. */
  writeVersion(): Promise<void>
}

/** Gives nothing for a new folder, and throws for one that this release must leave alone. */
export async function readFormat(directory: string): Promise<Format | undefined> {
  const path = join(directory, 'format.json')
  const text = await readFile(path, 'utf8').catch((cause: Error) => {
    if (!hasCode(cause, 'ENOENT')) throw new Error(`${path} cannot be read: ${cause.message}`, { cause })
  })
  if (text === undefined) return undefined
  const { version, secret } = parseObject(text) ?? {}
  if (typeof version !== 'number') throw new Error(`${path} is damaged. Restore it from a backup`)
  const found = `${path} has format version ${version}`
  if (![1, 2, VERSION].includes(version))
    throw new Error(`${found}; this release reads up to version ${VERSION}`)
  if (typeof secret !== 'string' || !secret)
    throw new Error(`${found}, but no secret. Restore it from a backup`)
  return { version, secret }
}

export async function openFolder(directory: string, fence: Fence, logger: Logger): Promise<Folder> {
  const found = await readFormat(directory)
  const secret = found?.secret ?? randomBytes(32).toString('hex')
  for (const name of ['uploads', 'files', 'content']) fence.makeFolder(join(directory, name))

  const writeVersion = once(async () => {
    if (found?.version === VERSION) return
    const draft = join(fence.changes, 'format.json')
    await writeSynced(fence.guard(draft), JSON.stringify({ version: VERSION, secret }), 'w')
    fence.rename(draft, join(directory, 'format.json'))
    await syncAll([directory])
    if (found) logger.info(`Migrating ${directory} to format version ${VERSION}`)
  })
  if (!found) await writeVersion()

  const secretKey = createSecretKey(secret, 'utf8')
  // A file of a group needs its slot three times, and each HMAC costs as much as a write.
  const slots = new ExpiringMap<string>(SLOTS_IN_MEMORY)
  function slotOf(owner: string, key: string): string {
    const name = JSON.stringify([owner, key])
    const known = slots.get(name)
    if (known) return known
    const slot = createHmac('sha256', secretKey).update(name).digest('hex').slice(0, 32)
    slots.set(name, slot, Infinity)
    return slot
  }
  return { directory, fence, slotOf, writeVersion }
}
