import { appendFileSync, copyFileSync, existsSync } from 'node:fs'
import { sep } from 'node:path'
import type { Fence } from './fence'

export const STAGED_FOR_MS = 600_000

/** The contents of a group, from their arrival until they are files. They wait on disk, also between two requests. */
export class Staging {
  private readonly staged = new Map<string, { path: string; touchedAt: number }>()
  private count = 0

  constructor(private readonly fence: Fence) {}

  newPath(): string {
    this.count++
    return `${this.fence.changes}${sep}${this.count}.content`
  }

  append(path: string, bytes: Buffer): void {
    this.fence.create(path, (guarded) => appendFileSync(guarded, bytes))
  }

  copy(from: string, to: string): void {
    copyFileSync(from, this.fence.guard(to))
  }

  /** Gives verified content the name by which a later request finds it. False if that name has content already. */
  put(name: string, path: string): boolean {
    if (this.find(name)) return false
    this.staged.set(name, { path, touchedAt: Date.now() })
    return true
  }

  /** Gives nothing once it has become a file's content. Also keeps it from the sweep. */
  find(name: string): string | undefined {
    const entry = this.staged.get(name)
    if (!entry || !existsSync(entry.path)) return undefined
    entry.touchedAt = Date.now()
    return entry.path
  }

  remove(name: string): void {
    const entry = this.staged.get(name)
    this.staged.delete(name)
    if (entry) this.discard(entry.path)
  }

  /** It may have become a file's content, or be another process's by now. */
  discard(path: string): void {
    if (existsSync(path)) this.fence.remove(path)
  }

  /** Removes what no client has come back for. */
  async sweep(): Promise<void> {
    for (const [name, { touchedAt }] of this.staged) {
      if (Date.now() - touchedAt > STAGED_FOR_MS) this.remove(name)
    }
  }
}
