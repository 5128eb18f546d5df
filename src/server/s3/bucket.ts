import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import type { Logger } from '../logger'

// By name, since a missing bucket is a 404 too, and must not pass for a missing file.
const MISSING = ['NoSuchKey', 'NoSuchUpload', 'NotFound']
const READS_AT_ONCE = 16

export interface Listed {
  key: string
  size: number
  modifiedAt: number
}

/** The small objects that a handler keeps in place of a state of its own. */
export class Bucket {
  constructor(
    readonly client: S3Client,
    private readonly name: string,
    private readonly logger: Logger,
  ) {}

  at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.name, Key: key }
  }

  async open(key: string, abortSignal?: AbortSignal): Promise<Readable | undefined> {
    const found = await this.client.send(new GetObjectCommand(this.at(key)), { abortSignal }).catch(ifMissing)
    return found?.Body as Readable | undefined
  }

  /** An object that does not parse is logged, and counts as absent. */
  async read<T>(key: string, parse: (text: string) => T | undefined): Promise<T | undefined> {
    const body = await this.open(key)
    const value = body && parse(await text(body))
    if (body && !value)
      this.logger.error(`${key} in the bucket ${this.name} is damaged, and counts as absent`)
    return value
  }

  async write(key: string, record: object | string = {}): Promise<void> {
    const Body = typeof record === 'string' ? record : JSON.stringify(record)
    const ContentType = typeof record === 'string' ? 'text/plain' : 'application/json'
    await this.client.send(new PutObjectCommand({ ...this.at(key), Body, ContentType }))
  }

  async remove(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.at(key))).catch(ifMissing)
  }

  async sizeOf(key: string): Promise<number | undefined> {
    return (await this.client.send(new HeadObjectCommand(this.at(key))).catch(ifMissing))?.ContentLength
  }

  async has(key: string): Promise<boolean> {
    return (await this.sizeOf(key)) !== undefined
  }

  /** The objects whose keys start so, in the order of the keys. */
  async *list(Prefix: string, MaxKeys?: number): AsyncGenerator<Listed> {
    let ContinuationToken: string | undefined
    do {
      const command = new ListObjectsV2Command({ Bucket: this.name, Prefix, MaxKeys, ContinuationToken })
      const page = await this.client.send(command)
      for (const { Key = '', Size = 0, LastModified } of page.Contents ?? [])
        yield { key: Key, size: Size, modifiedAt: Number(LastModified) }
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined
    } while (ContinuationToken)
  }

  async firstKeys(prefix: string, most: number): Promise<string[]> {
    const keys: string[] = []
    for await (const { key } of this.list(prefix, most)) if (keys.push(key) === most) break
    return keys
  }

  /** What `read` finds for each key, with several requests at once. */
  async *readEach<T>(prefix: string, read: (key: string) => Promise<T | undefined>): AsyncGenerator<T> {
    const keys: string[] = []
    const readKeys = async (): Promise<T[]> =>
      (await Promise.all(keys.splice(0).map(read))).filter((found) => found !== undefined)
    for await (const { key } of this.list(prefix))
      if (keys.push(key) === READS_AT_ONCE) yield* await readKeys()
    yield* await readKeys()
  }
}

export function ifMissing(error: unknown): undefined {
  if (!MISSING.includes((error as Error | undefined)?.name ?? '')) throw error
}
