import { idOf } from '../ids'
import type { Header } from '../records'

// Buckets outlive releases: a key or a field may be added, but any other change needs a new version.
const VERSION = 'v1'

/** Files that only their hashes can tell apart. */
export type Likeness = Pick<Header, 'owner' | 'size' | 'algorithm' | 'fingerprint'>

type Part = 'uploads' | 'content' | 'digests' | 'files' | 'index' | 'unkept'

/** The keys in the bucket. What a client says gets into one only as hex, so it cannot lead elsewhere. */
export class Layout {
  private readonly root: string

  constructor(prefix: string) {
    this.root = [...prefix.split('/').filter(Boolean), VERSION].join('/')
  }

  folder(part: Part, owner?: string): string {
    return `${this.root}/${part}/${owner === undefined ? '' : `${idOf(owner)}/`}`
  }

  upload(owner: string, id: string): string {
    return `${this.folder('uploads', owner)}${id}.json`
  }

  /** Content has the id of the upload that brought it. */
  content(owner: string, id: string): string {
    return this.folder('content', owner) + id
  }

  digest(owner: string, contentId: string): string {
    return this.folder('digests', owner) + contentId
  }

  file(id: string): string {
    return `${this.folder('files')}${id}.json`
  }

  /** A folder of the index, narrowed by the hash, and then by the content's id. */
  index({ owner, size, algorithm, fingerprint }: Likeness, ...narrower: string[]): string {
    return this.folder('index', owner) + [idOf(size, algorithm, fingerprint), ...narrower, ''].join('/')
  }
}

/** What the key of an entry in the index says. */
export function parseEntry(key: string): { content: string; id: string } {
  const [content = '', id = ''] = key.split('/').slice(-2)
  return { content, id }
}

/** How the ids of all files with this merge key start, also those that have nothing but the key in them. */
export function slotOf(owner: string, key: string): string {
  return idOf(owner, key).slice(0, 16)
}

/** Every handler works out the same id, and a key that is used again never gives an old link other content. */
export function fileId(owner: string, key: string, uploadId: string, hash: string): string {
  return slotOf(owner, key) + idOf(owner, key, uploadId, hash).slice(0, 16)
}
