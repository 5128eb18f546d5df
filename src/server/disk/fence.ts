import * as fs from 'node:fs'
import { unlink } from 'node:fs/promises'
import { dirname, join, sep } from 'node:path'
import { hasCode, unavailable } from '../http/errors'
import { newId } from '../ids'
import { ifMissing, namesIn } from './read'

const CHANGES = /^changes(\.[\da-f]{32})?$/

/**
 * Every write goes through here. The process that takes the folder renames `changes` to a name of its own, and
 * writes to paths like `changes.TOKEN/../files`. Once the next process has renamed it again, the system itself
 * fails those paths, even for a process that was frozen just before its write.
 */
export class Fence {
  /** Has the drafts of this process, and those that the last one left. */
  readonly changes: string

  constructor(private readonly directory: string) {
    this.changes = join(directory, `changes.${newId()}`)
    // A rename needs no room on a full disk.
    const [inherited, ...strays] = fs.readdirSync(directory).filter((name) => CHANGES.test(name))
    if (inherited) fs.renameSync(join(directory, inherited), this.changes)
    else fs.mkdirSync(this.changes)
    for (const name of strays) this.rename(join(directory, name), join(this.changes, name))
  }

  isHeld(): boolean {
    return fs.existsSync(this.changes)
  }

  check(): void {
    if (!this.isHeld()) throw unavailable('This process no longer has the upload folder')
  }

  release(): void {
    if (this.isHeld()) fs.renameSync(this.changes, join(this.directory, 'changes'))
  }

  /** The path to write to. It must not be normalized. */
  guard(path: string): string {
    this.check()
    return this.detour(path)
  }

  /** Runs `create` with the path to write to, and makes its folder if that is missing. */
  create(path: string, create: (guardedPath: string) => void): void {
    try {
      create(this.detour(path))
    } catch (error) {
      ifMissing(error)
      this.check()
      this.makeFolder(dirname(path))
      create(this.guard(path))
    }
  }

  makeFolder(path: string): void {
    if (!fs.existsSync(path)) this.create(path, (guarded) => fs.mkdirSync(guarded))
  }

  write(path: string, content: string | Buffer = ''): void {
    this.create(path, (guarded) => fs.writeFileSync(guarded, content))
  }

  rename(from: string, to: string): void {
    this.create(to, (guarded) => fs.renameSync(from, guarded))
  }

  remove(path: string): void {
    try {
      fs.unlinkSync(this.guard(path))
    } catch (error) {
      ifMissing(error)
    }
  }

  removeFolderIfEmpty(path: string): void {
    try {
      fs.rmdirSync(this.guard(path))
    } catch (error) {
      if (!hasCode(error, 'ENOENT', 'ENOTEMPTY', 'EEXIST')) throw error
    }
  }

  /** For a large file or a whole folder, which can take seconds. */
  async removeAll(path: string): Promise<void> {
    const stats = fs.lstatSync(path, { throwIfNoEntry: false })
    if (!stats) return
    if (!stats.isDirectory()) return unlink(this.guard(path)).catch(ifMissing)
    for await (const name of namesIn(path)) await this.removeAll(join(path, name))
    this.removeFolderIfEmpty(path)
  }

  private detour(path: string): string {
    // Windows drops `TOKEN/..` from a path without looking for it.
    if (process.platform === 'win32') this.check()
    return `${this.changes}${sep}..${path.slice(this.directory.length)}`
  }
}
