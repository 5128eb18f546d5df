import { entryOf, type UploadEntry } from '../disk/uploads/upload-index'
import type { Usage } from '../options'
import { addToUsage, usageOf, type Admit, type Header } from '../records'

/** What an owner has pending while files of a group are admitted: the open uploads, and those files so far. */
export class Tally {
  private readonly openIdentities: Set<string>
  private readonly admittedKeys = new Set<string | undefined>()
  private total: Usage

  constructor(uploads: UploadEntry[]) {
    this.openIdentities = new Set(uploads.map(({ identity }) => identity))
    this.total = usageOf(uploads.map(({ size }) => size))
  }

  /** Counts each key once, also if it has an open upload. */
  async admit(header: Header, admit: Admit | undefined): Promise<void> {
    if (!admit || this.admittedKeys.has(header.key)) return
    const others = { ...this.total }
    if (this.openIdentities.has(entryOf('', header).identity)) addToUsage(others, header.size, -1)
    await admit({ ...others })
    this.admittedKeys.add(header.key)
    addToUsage(others, header.size)
    this.total = others
  }
}
