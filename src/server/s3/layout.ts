import { idOf } from '../ids'
import type { Header } from '../records'

// Buckets outlive releases: a key or a field may be added, but any other change needs a new version.
const VERSION = 'v1'

/** Files that only their hashes can tell apart. */
export type IndexGroup = Pick<Header, 'owner' | 'size' | 'algorithm' | 'fingerprint'>

type Folder = 'uploads' | 'content' | 'digests' | 'drafts' | 'files' | 'index' | 'unkept'

/** The keys in the bucket. A client's input gets into a key only as hex, so it cannot point elsewhere. */
export class Layout {
  private readonly root: string

  constructor(prefix: string) {
    const segments = prefix.split('/').filter(Boolean)
    this.root = [...segments, VERSION].join('/')
  }

  folder(name: Folder, owner?: string): string {
    if (owner === undefined) return `${this.root}/${name}/`
    return `${this.root}/${name}/${idOf(owner)}/`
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
  index({ owner, size, algorithm, fingerprint }: IndexGroup, ...subfolders: string[]): string {
    const group = idOf(size, algorithm, fingerprint)
    const path = [group, ...subfolders].join('/')
    return `${this.folder('index', owner)}${path}/`
  }
}

/** The content id and the file id in the key of an index entry. */
export function parseEntry(key: string): { content: string; id: string } {
  const [content = '', id = ''] = key.split('/').slice(-2)
  return { content, id }
}

/** The first half of the id of every file with this merge key. */
export function mergeKeyPrefix(owner: string, key: string): string {
  return idOf(owner, key).slice(0, 16)
}

/** Every handler works out the same id, and a key that is used again never gives an old link other content. */
export function fileId(owner: string, key: string, uploadId: string, hash: string): string {
  return mergeKeyPrefix(owner, key) + idOf(owner, key, uploadId, hash).slice(0, 16)
}
