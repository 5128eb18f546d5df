import { createHash } from 'node:crypto'
import { MiB } from '../../core/size'
import { parseDigest } from '../../hashing/algorithm'
import { logFailure } from '../http/errors'
import type { Logger } from '../logger'
import type { Bucket } from './bucket'
import type { Layout } from './layout'
import type { S3Record } from './record'

// Reading this much again costs no more than reading a note about it.
const TOO_SMALL_TO_NOTE = MiB / 4

/** The true hash of content, which no store gives for a multipart object. It is read when it is first to be shared. */
export class Digests {
  private readonly reading = new Map<string, Promise<string | undefined>>()
  private readonly closing = new AbortController()

  constructor(
    private readonly bucket: Bucket,
    private readonly layout: Layout,
    private readonly logger: Logger,
  ) {}

  /** Gives nothing if the content is missing, cut short or unreadable. */
  of(record: S3Record): Promise<string | undefined> {
    const { content } = record
    const reading =
      this.reading.get(content) ??
      this.find(record)
        .catch((error: unknown) => {
          if (!this.closing.signal.aborted) logFailure(this.logger, error)
          return undefined
        })
        .finally(() => this.reading.delete(content))
    this.reading.set(content, reading)
    return reading
  }

  async stop(): Promise<void> {
    this.closing.abort()
    await Promise.all(this.reading.values())
  }

  private async find(record: S3Record): Promise<string | undefined> {
    const { owner, content, size, algorithm } = record
    const [key, note] = [this.layout.content(owner, content), this.layout.digest(owner, content)]
    if ((await this.bucket.sizeOf(key)) !== size) return undefined
    if (size <= TOO_SMALL_TO_NOTE) return this.compute(key, record)
    const noted = await this.bucket.read(note, (text) => parseDigest(text, algorithm))
    const digest = noted ?? (await this.compute(key, record))
    if (noted || !digest) return digest
    await this.bucket.write(note, digest)
    if (!(await this.bucket.has(key))) await this.bucket.remove(note)
    return digest
  }

  private async compute(
    key: string,
    { algorithm, id, hash: claimed }: S3Record,
  ): Promise<string | undefined> {
    const body = await this.bucket.open(key, this.closing.signal)
    if (!body) return undefined
    const hash = createHash(algorithm)
    for await (const piece of body) hash.update(piece as Buffer)
    const digest = hash.digest('hex')
    if (digest !== claimed) this.logger.warn(`The file ${id} does not have the hash that its client gave`)
    return digest
  }
}
