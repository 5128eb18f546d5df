import { linkSync, statSync } from 'node:fs'
import { basename, dirname, join, sep } from 'node:path'
import { idOf, isId } from '../../ids'
import type { FileRecord } from '../../records'
import type { Folder } from '../folder'
import { namesIn, namesNowIn } from '../read'

type Likeness = Pick<FileRecord, 'owner' | 'size' | 'fingerprint'>
export type Content = Likeness & Pick<FileRecord, 'hash'>

/** The bytes of finished files. One owner's equal content is stored once, with a marker for each file that uses it. */
export class Contents {
  readonly root: string
  /** A digest costs as much as a call to the file system, and one file's path is needed many times. */
  private readonly groupPaths = new WeakMap<Likeness, string>()
  private lastMarker = ''

  constructor(private readonly folder: Folder) {
    this.root = join(folder.directory, 'content')
  }

  groupPath(file: Likeness): string {
    const path = this.groupPaths.get(file) ?? this.root + sep + idOf(file.owner, file.size, file.fingerprint)
    this.groupPaths.set(file, path)
    return path
  }

  path(content: Content): string {
    return this.groupPath(content) + sep + content.hash
  }

  isWhole(content: Content): boolean {
    return statSync(this.path(content), { throwIfNoEntry: false })?.size === content.size
  }

  /** The ids of the files that have a marker on the content at `path`. */
  usersOf(path: string): string[] {
    const prefix = `${basename(path)}.`
    const markers = namesNowIn(dirname(path)).filter((name) => name.startsWith(prefix))
    return markers.map((name) => name.slice(prefix.length))
  }

  addUser(record: FileRecord): void {
    const { fence } = this.folder
    const marker = `${this.path(record)}.${record.id}`
    fence.makeFolder(this.groupPath(record))
    try {
      // One more name for an empty file costs much less than a new file.
      fence.create(marker, (guarded) => linkSync(this.lastMarker, guarded))
    } catch {
      fence.write(marker)
    }
    this.lastMarker = marker
  }

  /** Takes a marker away, and the content with the last one. */
  async removeUser(path: string, id: string, isFile: (id: string) => boolean): Promise<void> {
    const { fence } = this.folder
    fence.remove(`${path}.${id}`)
    if (this.usersOf(path).some(isFile)) return
    await fence.removeAll(path)
    fence.removeFolderIfEmpty(dirname(path))
  }

  /** Removes each marker and each content that belongs to no file. */
  async removeUnused(isFile: (id: string) => boolean): Promise<void> {
    const { fence } = this.folder
    for await (const name of namesIn(this.root)) {
      if (!isId(name)) continue
      const group = join(this.root, name)
      const entries = namesNowIn(group)
      const markers = entries.filter((entry) => isFile(entry.split('.')[1] ?? ''))
      const used = new Set(markers.flatMap((marker) => [marker, marker.split('.')[0]]))
      for (const entry of entries) if (!used.has(entry)) await fence.removeAll(join(group, entry))
      if (!used.size) fence.removeFolderIfEmpty(group)
    }
  }
}
