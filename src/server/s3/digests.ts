import { createHash } from 'node:crypto'
import { KiB } from '../../core/size'
import { parseDigest } from '../../hashing/algorithm'
import { logFailure } from '../http/errors'
import type { Logger } from '../logger'
import type { Bucket } from './bucket'
import type { Layout } from './layout'
import type { S3Record } from './record'

// Hashing this much again costs no more than reading a stored digest.
const MAX_UNCACHED_BYTES = 256 * KiB

/** The true hash of content, which no store gives for a multipart object. It is computed before the content is shared. */
export class Digests {
  private readonly running = new Map<string, Promise<string | undefined>>()
  private readonly controller = new AbortController()

  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
    private readonly logger: Logger,
  ) {}

  /** Gives nothing if the content is missing, cut short or unreadable. */
  load(record: S3Record): Promise<string | undefined> {
    const running = this.running.get(record.content)
    if (running) return running

    const digest = this.readOrCompute(record)
      .catch((error: unknown) => {
        if (!this.controller.signal.aborted) logFailure(this.logger, error)
        return undefined
      })
      .finally(() => this.running.delete(record.content))
    this.running.set(record.content, digest)
    return digest
  }

  async stop(): Promise<void> {
    this.controller.abort()
    await Promise.all(this.running.values())
  }

  private async readOrCompute(record: S3Record): Promise<string | undefined> {
    const { owner, content, size, algorithm } = record
    const contentKey = this.layout.content(owner, content)
    const storedSize = await this.bucket.sizeOf(contentKey)
    if (storedSize !== size) return undefined
    if (size <= MAX_UNCACHED_BYTES) return this.compute(contentKey, record)

    const digestKey = this.layout.digest(owner, content)
    const cached = await this.bucket.read(digestKey, (text) => parseDigest(text, algorithm))
    if (cached) return cached

    const digest = await this.compute(contentKey, record)
    if (!digest) return undefined
    await this.bucket.write(digestKey, digest)
    // The content may have been deleted while it was hashed.
    const hasContent = await this.bucket.has(contentKey)
    if (!hasContent) await this.bucket.remove(digestKey)
    return digest
  }

  private async compute(contentKey: string, record: S3Record): Promise<string | undefined> {
    const body = await this.bucket.open(contentKey, this.controller.signal)
    if (!body) return undefined
    const hash = createHash(record.algorithm)
    for await (const piece of body) hash.update(piece as Buffer)
    const digest = hash.digest('hex')
    if (digest !== record.hash) {
      this.logger.warn(`The file ${record.id} does not have the hash that its client gave`)
    }
    return digest
  }
}
