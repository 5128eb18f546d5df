import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3'

// By name, since a missing bucket is a 404 too, and must not pass for a missing file.
const MISSING = ['NoSuchKey', 'NoSuchUpload', 'NotFound']

/** The small objects that a handler keeps in place of a state of its own. */
export class Bucket {
  constructor(
    readonly client: S3Client,
    private readonly name: string,
  ) {}

  at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.name, Key: key }
  }

  async read<T>(key: string): Promise<T | undefined> {
    const found = await this.client.send(new GetObjectCommand(this.at(key))).catch(ifMissing)
    return found?.Body && (JSON.parse(await found.Body.transformToString()) as T)
  }

  async write(key: string, record: object): Promise<void> {
    const content = { Body: JSON.stringify(record), ContentType: 'application/json' }
    await this.client.send(new PutObjectCommand({ ...this.at(key), ...content }))
  }

  async remove(key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand(this.at(key))).catch(ifMissing)
  }

  async sizeOf(key: string): Promise<number | undefined> {
    return (await this.client.send(new HeadObjectCommand(this.at(key))).catch(ifMissing))?.ContentLength
  }

  /** The first few keys in a folder. */
  async list(folder: string, most: number): Promise<string[]> {
    const command = new ListObjectsV2Command({ Bucket: this.name, Prefix: folder, MaxKeys: most })
    const { Contents = [] } = await this.client.send(command)
    return Contents.flatMap(({ Key }) => Key ?? [])
  }
}

export function ifMissing(error: unknown): undefined {
  if (!MISSING.includes((error as Error | undefined)?.name ?? '')) throw error
}
