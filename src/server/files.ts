import { isId } from './ids'
import type { FinishedFile, StoredFiles } from './options'
import type { FileRecord, FileStore, Merge } from './records'
import { parseOwner } from './rules'

/** A folder or a bucket. `Place` is the field by which the app finds a file's content there. */
export interface Store<Stored extends FileRecord, Place> {
  files: FileStore<Stored>
  merge(merge: Merge<Stored>): Promise<Stored>
  placeOf(record: Stored): Place
}

/** A handler's hold on its store. */
export interface Backend<Stored extends FileRecord, Place, Own = Store<Stored, Place>> {
  ready: Promise<void>
  /** `close` waits for the work. With `waits`, a store that another process has is waited for. */
  use<T>(work: (store: Own) => Promise<T>, waits?: boolean): Promise<T>
  close(): Promise<void>
}

export function describeFile<Stored extends FileRecord, Place>(
  store: Store<Stored, Place>,
  record: Stored,
  base: string,
): FinishedFile & Place {
  const { id, owner, name, size, type, path, hash, algorithm, data = {} } = record
  const url = urlOf(id, base)
  return { id, url, owner, name, size, type, path, hash, algorithm, data, ...store.placeOf(record) }
}

/** What the client learns of its file. */
export function responseOf({ id, name, size, hash, result }: FileRecord, base: string): object {
  return { id, url: urlOf(id, base), name, size, hash, result }
}

function urlOf(id: string, base: string): string {
  return `${base}/files/${id}`
}

/** `handler.files`. A record that does not say where the handler is mounted gets `ownBase`. */
export function createFiles<Stored extends FileRecord, Place>(
  use: Backend<Stored, Place>['use'],
  ownBase: string,
): StoredFiles<FinishedFile & Place> {
  const describe = (store: Store<Stored, Place>, record: Stored): FinishedFile & Place =>
    describeFile(store, record, record.base ?? ownBase)

  return {
    get: (id) =>
      use(async (store) => {
        const record = await store.files.read(id)
        return record && describe(store, record)
      }),

    open: (id) =>
      use(async ({ files }) => {
        const record = await files.read(id)
        const content = record && (await files.open(record))
        if (!content) throw new Error(`No such file: ${id}`)
        return content
      }),

    async *list(options = {}) {
      // An owner that is `undefined` by mistake must not show everyone's files.
      const owner = 'owner' in options ? parseOwner(options.owner) : undefined
      const store = await use(async (store) => store)
      for await (const record of store.files.list(owner)) yield describe(store, record)
    },

    usage: (owner) => use(({ files }) => files.usage(parseOwner(owner))),
    delete: (id) => use(async ({ files }) => isId(id) && files.remove(id)),
    keep: (id) => use(async ({ files }) => isId(id) && files.keep(id)),
  }
}
