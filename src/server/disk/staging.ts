import { appendFileSync, copyFileSync, existsSync, statSync, utimesSync } from 'node:fs'
import { join, sep } from 'node:path'
import type { Fence } from './fence'
import { namesIn } from './read'

export const STAGED_FOR_MS = 600_000

/** The contents of a group, from their arrival until they are files. They wait on disk, also between two requests. */
export class Staging {
  private draftCount = 0

  constructor(private readonly fence: Fence) {}

  newDraft(): string {
    this.draftCount++
    return `${this.fence.changes}${sep}${this.draftCount}.draft`
  }

  append(draft: string, bytes: Buffer): void {
    this.fence.create(draft, (guarded) => appendFileSync(guarded, bytes))
  }

  removeDraft(draft: string): void {
    if (existsSync(draft)) this.fence.remove(draft)
  }

  /** Gives verified content the name by which a later request finds it. */
  put(draft: string, name: string): void {
    if (!this.renew(name)) this.fence.rename(draft, this.pathOf(name))
  }

  copy(name: string, otherName: string, draft: string): void {
    copyFileSync(this.pathOf(name), this.fence.guard(draft))
    this.put(draft, otherName)
  }

  find(name: string): string | undefined {
    return existsSync(this.pathOf(name)) ? this.pathOf(name) : undefined
  }

  /** Keeps it from the sweep. False if it is not there. */
  renew(name: string): boolean {
    const path = this.find(name)
    if (path) utimesSync(this.fence.guard(path), new Date(), new Date())
    return Boolean(path)
  }

  remove(name: string): void {
    const path = this.find(name)
    if (path) this.fence.remove(path)
  }

  /** Removes what no client has come back for. */
  async sweep(): Promise<void> {
    for await (const name of namesIn(this.fence.changes)) {
      const path = join(this.fence.changes, name)
      const stats = name.endsWith('.staged') ? statSync(path, { throwIfNoEntry: false }) : undefined
      if (stats && Date.now() - stats.mtimeMs > STAGED_FOR_MS) this.fence.remove(path)
    }
  }

  private pathOf(name: string): string {
    return `${this.fence.changes}${sep}${name}.staged`
  }
}
