import { existsSync } from 'node:fs'
import { logFailure } from '../../http/errors'
import { createLock } from '../../locks'
import type { StoreSettings } from '../../rules'
import { Fence } from '../fence'
import { openFolder } from '../folder'
import { DiskStore } from '../store'
import { FolderLock, RENEW_MS } from './folder-lock'

// On the global object, since a hot reload makes a second copy of this module and closes nothing.
const REGISTRY = Symbol.for('element-plus-chunked-upload/folders/3')
const globals = globalThis as { [REGISTRY]?: Map<string, SharedFolder> }
globals[REGISTRY] ??= new Map()
const folders = globals[REGISTRY]

/** A folder as this process has it: one lock and one store for all its handlers. */
export class SharedFolder {
  private readonly lock: FolderLock
  private readonly inTurn = createLock()
  /** The settings of each handler, the newest first. */
  private handlers: StoreSettings[] = []
  private opened: DiskStore | undefined
  private renewedAt = 0
  private otherHolder: string | undefined
  private timer: NodeJS.Timeout | undefined

  private constructor(
    private readonly realPath: string,
    private readonly directory: string,
    private settings: StoreSettings,
  ) {
    this.lock = new FolderLock(directory)
  }

  static join(realPath: string, directory: string, settings: StoreSettings): SharedFolder {
    const folder = folders.get(realPath) ?? new SharedFolder(realPath, directory, settings)
    folders.set(realPath, folder)
    folder.setHandlers([settings, ...folder.handlers])
    return folder
  }

  /** Gives nothing while another process has the folder. */
  async store(): Promise<DiskStore | undefined> {
    // A process that was frozen may have lost the folder, so an old renewal proves nothing.
    const isFresh = Date.now() - this.renewedAt < 2 * RENEW_MS
    if (!isFresh || !this.opened?.folder.fence.isHeld()) await this.inTurn('', () => this.hold())
    return this.opened
  }

  leave(settings: StoreSettings): Promise<void> {
    this.setHandlers(this.handlers.filter((other) => other !== settings))
    return this.inTurn('', async () => {
      if (this.handlers.length) return
      clearTimeout(this.timer)
      await this.close()
      // Another handler may have joined meanwhile.
      if (!this.handlers.length && folders.get(this.realPath) === this) folders.delete(this.realPath)
    })
  }

  private setHandlers(handlers: StoreSettings[]): void {
    this.handlers = handlers
    if (!handlers[0]) return
    const expireUnkeptAfter = handlers.find((handler) => handler.expireUnkeptAfter)?.expireUnkeptAfter
    this.settings = { ...handlers[0], expireUnkeptAfter }
    this.opened?.adopt(this.settings)
  }

  /** Renews the lock, or tries to take it, and goes on doing so by itself. */
  private async hold(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.inTurn('', () => this.tick()), RENEW_MS).unref()
    const time = Date.now()
    const isHeld = this.opened?.folder.fence.isHeld() && (await this.lock.renew())
    if (this.opened && !isHeld) {
      this.settings.logger.warn(`The lock on ${this.directory} was removed`)
      await this.close()
    }
    if (!this.opened) await this.open()
    this.renewedAt = time
  }

  private async tick(): Promise<void> {
    try {
      // A folder that was deleted is made again only for a request.
      if (this.handlers.length && existsSync(this.directory)) await this.hold()
    } catch (error) {
      logFailure(this.settings.logger, error)
      if (!this.opened) clearTimeout(this.timer)
    }
  }

  private async open(): Promise<void> {
    const { logger } = this.settings
    const lastHolder = this.otherHolder
    const holder = await this.lock.take()
    this.otherHolder = holder
    if (holder) {
      if (!lastHolder)
        logger.warn(`${this.directory} is in use by ${holder}. Responding with 503 until that ends`)
      return
    }
    if (lastHolder) logger.info(`Taking ${this.directory} over from ${lastHolder}`)
    try {
      const fence = new Fence(this.directory)
      // A process that was frozen since it took the lock must not use the fence.
      if (!(await this.lock.renew())) return
      const folder = await openFolder(this.directory, fence, logger)
      this.opened = new DiskStore(folder, this.settings)
    } catch (error) {
      await this.lock.release()
      throw error
    }
  }

  private async close(): Promise<void> {
    const store = this.opened
    this.opened = undefined
    await store?.close()
    await this.lock.release()
  }
}
