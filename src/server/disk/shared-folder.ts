import { setTimeout as sleep } from 'node:timers/promises'
import { logFailure } from '../http/errors'
import { createLock } from '../locks'
import type { StoreSettings } from '../rules'
import { exists } from './durable'
import { FolderLock, RENEW_MS } from './folder-lock'
import { DiskStore } from './store'

// On the global object, since a hot reload makes a second copy of this module and closes nothing.
const REGISTRY = Symbol.for('element-plus-chunked-upload/folders/2')
const globals = globalThis as { [REGISTRY]?: Map<string, SharedFolder> }
globals[REGISTRY] ??= new Map()
const folders = globals[REGISTRY]

/** A folder as this process has it: one lock and one store for all its handlers. */
export class SharedFolder {
  private readonly lock: FolderLock
  private readonly inTurn = createLock()
  /** The settings of each handler, the newest first. */
  private tenants: StoreSettings[] = []
  private opened: DiskStore | undefined
  /** Ends with the last work on a store whose lock was lost. */
  private abandoning: Promise<unknown> = Promise.resolve()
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
    folder.setTenants([settings, ...folder.tenants])
    return folder
  }

  /** Gives nothing while another process has the folder. */
  async store(): Promise<DiskStore | undefined> {
    // A process that was frozen may have lost the folder, so an old renewal proves nothing.
    const isFresh = this.opened && Date.now() - this.renewedAt < 2 * RENEW_MS
    if (!isFresh) await this.inTurn('', () => this.hold())
    return this.opened
  }

  leave(settings: StoreSettings): Promise<void> {
    this.setTenants(this.tenants.filter((tenant) => tenant !== settings))
    return this.inTurn('', async () => {
      if (!this.tenants.length) await this.shut()
      if (!this.tenants.length && folders.get(this.realPath) === this) folders.delete(this.realPath)
    })
  }

  private setTenants(tenants: StoreSettings[]): void {
    this.tenants = tenants
    if (!tenants[0]) return
    const expireUnkeptAfter = tenants.find((tenant) => tenant.expireUnkeptAfter)?.expireUnkeptAfter
    this.settings = { ...tenants[0], expireUnkeptAfter }
    this.opened?.adopt(this.settings)
  }

  /** Renews the lock, or tries to take it, and goes on doing so by itself. */
  private async hold(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.inTurn('', () => this.tick()), RENEW_MS).unref()
    const time = Date.now()
    if (this.opened && !(await this.lock.renew())) this.lose()
    // Not waited for to its end, since that work may itself be waiting for the store.
    const isIdle = (): Promise<boolean> =>
      Promise.race([this.abandoning.then(() => true), sleep(RENEW_MS, false, { ref: false })])
    if (!this.opened && (await isIdle())) await this.open()
    this.renewedAt = time
  }

  private async tick(): Promise<void> {
    try {
      // A folder that was deleted is made anew only for a request.
      if (this.tenants.length && (await exists(this.directory))) await this.hold()
    } catch (error) {
      logFailure(this.settings.logger, error)
      if (!this.opened) clearTimeout(this.timer)
    }
  }

  private async open(): Promise<void> {
    const { logger } = this.settings
    const [before, holder] = [this.otherHolder, await this.lock.take()]
    this.otherHolder = holder
    if (holder && !before)
      logger.warn(`${this.directory} is in use by ${holder}. Answering 503 until that ends`)
    if (holder) return
    if (before) logger.info(`Taking ${this.directory} over from ${before}`)
    this.opened = await DiskStore.open(this.directory, this.settings).catch(async (error: unknown) => {
      await this.lock.release()
      throw error
    })
    this.opened.adopt(this.settings)
  }

  private lose(): void {
    this.settings.logger.warn(`The lock on ${this.directory} was removed`)
    this.opened!.uploads.cutOffWriters()
    this.abandoning = this.opened!.close()
    this.opened = undefined
  }

  private async shut(): Promise<void> {
    clearTimeout(this.timer)
    const store = this.opened
    this.opened = undefined
    await Promise.all([store?.close(), this.abandoning])
    await this.lock.release()
  }
}
