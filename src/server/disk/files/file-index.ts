import { existsSync, lstatSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs'
import { basename, join, sep } from 'node:path'
import { hasCode, isNoSpace } from '../../http/errors'
import { idOf, isId } from '../../ids'
import type { Usage } from '../../options'
import { deadlineName } from '../../records'
import type { Fence } from '../fence'
import type { Folder } from '../folder'
import { namesIn, namesNowIn, readText } from '../read'
import type { DiskRecord } from './record-files'

/**
 * Says where to look: each owner's files by merge key, their total, and the deadlines. It is all names and
 * symbolic links, so it has no bytes that would need a sync.
 */
export class FileIndex {
  readonly root: string
  /** Has a marker for each file that is to expire. */
  readonly deadlines: string
  /** Has a marker for each record that was left out because it was damaged. */
  readonly damaged: string
  /** Is there once the index is built. */
  readonly complete: string
  private readonly fence: Fence
  /** Saves a digest for each file of a group. */
  private latest: { owner: string; folder: string } | undefined

  constructor({ directory, fence }: Folder) {
    this.root = join(directory, 'index', 'files')
    this.deadlines = join(this.root, 'unkept')
    this.damaged = join(this.root, 'damaged')
    this.complete = join(this.root, 'complete')
    this.fence = fence
  }

  idAt(owner: string, slot: string): string | undefined {
    return readEntry(this.folderOf(owner) + sep + slot)
  }

  async *idsOf(owner: string): AsyncGenerator<string> {
    const folder = this.folderOf(owner)
    for await (const name of namesIn(folder)) {
      const id = isId(name) && readEntry(folder + sep + name)
      if (id) yield id
    }
  }

  add(record: DiskRecord): void {
    const { owner, id, slot = id } = record
    const folder = this.folderOf(owner)
    const entry = folder + sep + slot
    const holder = readEntry(entry)
    if (holder !== id) {
      // The key was used again while its first record was damaged. That file is then listed under its id.
      if (isId(holder)) this.fence.rename(entry, folder + sep + holder)
      if (holder !== undefined) this.fence.remove(entry)
      this.fence.create(entry, (guarded) => writeEntry(guarded, id))
    }
    this.addDeadline(record)
  }

  remove(record: DiskRecord): void {
    const { owner, id, slot = id } = record
    const name = [slot, id].find((candidate) => this.idAt(owner, candidate) === id)
    if (name) this.fence.remove(this.folderOf(owner) + sep + name)
    this.removeDeadline(record)
  }

  addDeadline(record: DiskRecord): void {
    if (record.expiresAt) this.fence.write(join(this.deadlines, deadlineName(record)))
  }

  removeDeadline(record: DiskRecord): void {
    if (record.expiresAt) this.fence.remove(join(this.deadlines, deadlineName(record)))
  }

  /** Gives nothing if the files have to be counted. */
  readTotal(owner: string): Usage | undefined {
    if (!existsSync(this.folderOf(owner))) return { files: 0, bytes: 0 }
    const [name = ''] = namesNowIn(join(this.folderOf(owner), 'total'))
    const [, files, bytes] = /^(\d+)\.(\d+)$/.exec(name) ?? []
    return files ? { files: Number(files), bytes: Number(bytes) } : undefined
  }

  removeTotal(owner: string): void {
    const folder = join(this.folderOf(owner), 'total')
    for (const name of namesNowIn(folder)) this.fence.remove(join(folder, name))
  }

  writeTotal(owner: string, { files, bytes }: Usage): void {
    const folder = this.folderOf(owner)
    try {
      if (files) return this.fence.write(join(folder, 'total', `${files}.${bytes}`))
      this.fence.removeFolderIfEmpty(join(folder, 'total'))
      this.fence.removeFolderIfEmpty(folder)
    } catch (error) {
      if (!isNoSpace(error)) throw error
    }
  }

  private folderOf(owner: string): string {
    if (this.latest?.owner !== owner) this.latest = { owner, folder: this.root + sep + idOf(owner) }
    return this.latest.folder
  }
}

function writeEntry(path: string, id: string): void {
  const target = `../../../files/${id}.json`
  try {
    symlinkSync(target, path)
  } catch (error) {
    // Windows and some network mounts have no symbolic links.
    if (!hasCode(error, 'EPERM', 'EACCES', 'ENOTSUP', 'ENOSYS', 'EIO')) throw error
    writeFileSync(path, target, { flag: 'wx', flush: true })
  }
}

function readEntry(path: string): string | undefined {
  // Most keys are new, and a look costs less than an error.
  const stats = lstatSync(path, { throwIfNoEntry: false })
  if (!stats) return undefined
  const target = stats.isSymbolicLink() ? readlinkSync(path) : readText(path)
  return basename(target ?? '', '.json')
}
