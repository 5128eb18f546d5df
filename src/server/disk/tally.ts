import type { Usage } from '../options'
import { usageOf, type Admit, type Header } from '../records'
import { entryOf, type UploadEntry } from './upload-index'

/** What an owner has pending while the files of a group are admitted: the open uploads, and those files so far. */
export class Tally {
  private readonly open: Map<string, UploadEntry>
  private readonly admittedKeys = new Set<string | undefined>()
  private total: Usage

  constructor(uploads: UploadEntry[]) {
    this.open = new Map(uploads.map((upload) => [upload.identity, upload]))
    this.total = usageOf(uploads.map(({ size }) => size))
  }

  /** The upload that was opened for the same file, before its client turned to a group. */
  uploadOf({ header }: { header: Header }): UploadEntry | undefined {
    return this.open.size ? this.open.get(entryOf('', header).identity) : undefined
  }

  /** Counts each key once, also if it has an open upload. */
  async admit({ header, admit }: { header: Header; admit?: Admit }): Promise<void> {
    if (!admit || this.admittedKeys.has(header.key)) return
    const { files, bytes } = this.total
    const others = this.uploadOf({ header }) ? { files: files - 1, bytes: bytes - header.size } : this.total
    await admit({ ...others })
    this.admittedKeys.add(header.key)
    this.total = { files: others.files + 1, bytes: others.bytes + header.size }
  }
}
