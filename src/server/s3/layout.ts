import { createHash } from 'node:crypto'
import type { Description } from '../description'

// Buckets outlive releases: any change to the keys or the records needs a new version.
const VERSION = 'v1'

/** Files that only their hashes can tell apart. */
export type Likeness = Pick<Description, 'size' | 'algorithm' | 'fingerprint'> & { owner: string }

/** The keys in the bucket. What a client says gets into one only as hex, so it cannot lead elsewhere. */
export class Layout {
  private readonly root: string

  constructor(prefix: string) {
    this.root = [...prefix.split('/').filter(Boolean), VERSION].join('/')
  }

  upload(owner: string, id: string): string {
    return `${this.root}/uploads/${idOf(owner)}/${id}.json`
  }

  /** Content has the id of the upload that brought it. */
  content(owner: string, id: string): string {
    return `${this.root}/content/${idOf(owner)}/${id}`
  }

  file(id: string): string {
    return `${this.root}/files/${id}.json`
  }

  /** A folder of the index, narrowed by the hash, and then by the content's id. */
  index({ owner, size, algorithm, fingerprint }: Likeness, ...narrower: string[]): string {
    return [this.root, 'index', idOf(owner), idOf(size, algorithm, fingerprint), ...narrower, ''].join('/')
  }
}

export function idOf(...values: (string | number)[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32)
}

export function isId(value: unknown): value is string {
  return typeof value === 'string' && /^[0-9a-f]{32}$/.test(value)
}
