import { existsSync, readdirSync, rmdirSync, statSync } from 'node:fs'
import { open, rename, rm, type FileHandle } from 'node:fs/promises'
import { dirname, join, sep } from 'node:path'
import { idOf } from '../ids'
import type { FileRecord } from '../records'
import { createEmpty, ifMissing } from './durable'

export type Likeness = Pick<FileRecord, 'owner' | 'size' | 'fingerprint'>
export type Content = Likeness & Pick<FileRecord, 'hash'>

/** The bytes of finished files. One owner's equal content is stored once, with an empty marker for each file that uses it. */
export class Contents {
  /** A digest costs as much as a call to the file system, and one file's path is needed many times. */
  private readonly groupPaths = new WeakMap<Likeness, string>()

  constructor(private readonly root: string) {}

  groupPath(file: Likeness): string {
    if (!this.groupPaths.has(file))
      this.groupPaths.set(file, join(this.root, idOf(file.owner, file.size, file.fingerprint)))
    return this.groupPaths.get(file)!
  }

  path(content: Content): string {
    return this.groupPath(content) + sep + content.hash
  }

  isWhole(content: Content): boolean {
    return statSync(this.path(content), { throwIfNoEntry: false })?.size === content.size
  }

  /** The ids of the files that have a marker on it. */
  usersOf(content: Content): string[] {
    const group = this.groupPath(content)
    const names = existsSync(group) ? readdirSync(group) : []
    return names.filter((name) => name.startsWith(`${content.hash}.`)).map((name) => name.split('.')[1]!)
  }

  /** `source` is moved in. It takes the place of damaged content, which mends the files that use it. */
  async add(record: FileRecord, source?: string): Promise<void> {
    await createEmpty(`${this.path(record)}.${record.id}`)
    if (source) await rename(source, this.path(record))
  }

  /** Takes a file's marker away, and the content with it unless `isFile` is true of another user. */
  async release(record: FileRecord, isFile: (id: string) => Promise<boolean>): Promise<void> {
    const path = this.path(record)
    await rm(`${path}.${record.id}`, { force: true })
    const others = this.usersOf(record)
    for (const id of others) if (await isFile(id)) return
    for (const name of [path, ...others.map((id) => `${path}.${id}`)]) await rm(name, { force: true })
    try {
      rmdirSync(dirname(path))
    } catch {
      // The group has other content.
    }
  }
}

/** Gives nothing if the content is gone, and throws if it is damaged. */
export async function openContent(path: string, size: number): Promise<FileHandle | undefined> {
  const content = await open(path).catch(ifMissing)
  const found = (await content?.stat())?.size ?? size
  if (found === size) return content
  await content?.close()
  throw new Error(
    `${path} is damaged: it has ${found} bytes of ${size}. Uploading the same file again mends it`,
  )
}
