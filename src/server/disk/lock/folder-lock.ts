import { mkdir, rename, stat, utimes, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { hasCode } from '../../http/errors'
import { newId } from '../../ids'
import { ifMissing, namesNowIn } from '../read'
import { isRunning, processScope, startTimeOf } from './processes'

export const RENEW_MS = 1000
const ABANDONED_MS = 6 * RENEW_MS
const CLAIM = /^(\w+)\.(\d+)\.(\d+)\.(\d*)\.\w+$/

/**
 * Lets one process at a time have a folder. Each that wants it puts a claim in `lock/`, and has the folder
 * if it then finds no other. Claims are empty files, so that a full disk has room for them.
 */
export class FolderLock {
  private readonly claims: string
  /** The last claim under another name, for a disk that has no room even for an empty file. */
  private readonly spare: string
  private own = ''
  /** By our own clock, since another machine's may be far off. */
  private readonly unchangedSince = new Map<string, { mtimeMs: number; time: number }>()

  constructor(private readonly directory: string) {
    this.claims = join(directory, 'lock')
    this.spare = join(this.claims, 'spare')
  }

  /** Takes the folder, or says who has it. */
  async take(): Promise<string | undefined> {
    await mkdir(this.directory, { recursive: true })
    // Not with `recursive`, which reports a full disk as a missing folder.
    await mkdir(this.claims).catch(ifExists)
    for (;;) {
      const holder = await this.findHolder()
      if (holder) return holder
      const startTime = await startTimeOf(process.pid)
      this.own = [await processScope(), await this.inode(), process.pid, startTime, newId()].join('.')
      const claim = join(this.claims, this.own)
      await rename(this.spare, claim).catch(() => writeFile(claim, ''))
      if (!(await this.findHolder())) return undefined
      // Two came at once. Each steps back, for a different time.
      await this.release()
      await sleep(Math.random() * 50)
    }
  }

  /** Shows other machines that we are alive. False if the claim has been removed. */
  async renew(): Promise<boolean> {
    try {
      await utimes(join(this.claims, this.own), new Date(), new Date())
      return true
    } catch (error) {
      ifMissing(error)
      return false
    }
  }

  async release(): Promise<void> {
    if (this.own) await this.removeClaim(this.own)
    this.own = ''
  }

  /** Also removes the claims of processes that have ended. */
  private async findHolder(): Promise<string | undefined> {
    for (const name of namesNowIn(this.claims)) {
      const [, scope, inode, pid, startTime = ''] = CLAIM.exec(name) ?? []
      if (!scope || name === this.own) continue
      const isLocal = scope === (await processScope())
      let isAlive = isLocal ? await isRunning(Number(pid), startTime) : undefined
      // A copy of the folder brings the claim on the original along.
      if (isLocal && inode !== (await this.inode())) isAlive = false
      isAlive ??= await this.isRenewed(name)
      if (isAlive) return isLocal ? `process ${pid}` : `process ${pid} of another machine or container`
      await this.removeClaim(name)
    }
    return undefined
  }

  private async isRenewed(name: string): Promise<boolean> {
    const stats = await stat(join(this.claims, name)).catch(ifMissing)
    if (!stats) return false
    const seen = this.unchangedSince.get(name)
    if (seen?.mtimeMs === stats.mtimeMs) return performance.now() - seen.time < ABANDONED_MS
    this.unchangedSince.set(name, { mtimeMs: stats.mtimeMs, time: performance.now() })
    return true
  }

  private async removeClaim(name: string): Promise<void> {
    await rename(join(this.claims, name), this.spare).catch(ifMissing)
  }

  private async inode(): Promise<string> {
    const { ino } = await stat(this.directory, { bigint: true })
    return String(ino)
  }
}

function ifExists(error: unknown): void {
  if (!hasCode(error, 'EEXIST')) throw error
}
