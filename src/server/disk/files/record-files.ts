import { existsSync } from 'node:fs'
import { basename, join, sep } from 'node:path'
import { isId } from '../../ids'
import type { Logger } from '../../logger'
import { parseRecord, type FileRecord } from '../../records'
import type { Folder } from '../folder'
import { namesIn, readText } from '../read'
import type { Contents } from './content'

export interface DiskRecord extends FileRecord {
  /** Stands for the merge key. Without it, the id does. */
  slot?: string
}

/** The records in `files/`. They alone say which files there are. */
export class RecordFiles {
  readonly root: string

  constructor(
    private readonly folder: Folder,
    private readonly contents: Contents,
    private readonly logger: () => Logger,
  ) {
    this.root = join(folder.directory, 'files')
  }

  path(id: string): string {
    return `${this.root}${sep}${id}.json`
  }

  /** True for a damaged record too, which may yet be restored. */
  readonly exists = (id: string): boolean => isId(id) && existsSync(this.path(id))

  /** Gives nothing for a damaged record. */
  read(id: unknown): DiskRecord | undefined {
    if (!isId(id)) return undefined
    const text = readText(this.path(id))
    if (text === undefined) return undefined
    const record = parseRecord<DiskRecord>(text)
    if (record?.id === id) return record
    this.logger().error(`${this.path(id)} is damaged. Its file counts as absent until it is restored`)
    return undefined
  }

  /** A record whose content is not there counts as absent. */
  find(id: unknown): DiskRecord | undefined {
    const record = this.read(id)
    return record && existsSync(this.contents.path(record)) ? record : undefined
  }

  /** For a record with no content. It would otherwise return when its owner uploads the same bytes. */
  setAside(id: string): void {
    const path = `${this.path(id)}.no-content`
    this.folder.fence.rename(this.path(id), path)
    this.logger().warn(`${path} is set aside, since its content is missing`)
  }

  async *ids(): AsyncGenerator<string> {
    for await (const name of namesIn(this.root)) {
      const id = basename(name, '.json')
      if (isId(id)) yield id
    }
  }
}
