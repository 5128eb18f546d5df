import type { IncomingMessage } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { routes, type Middleware } from '../routes'
import { Catalog, joinPath } from './catalog'
import { session, userOf } from './session'
import { createUploads } from './uploads'

/** The back end of the drive. */
export function drive(directory: string): Middleware[] {
  const catalog = new Catalog(join(directory, 'catalog.jsonl'))
  const uploads = createUploads(join(directory, 'content'), catalog)

  function ownerOf(req: IncomingMessage): string {
    const owner = userOf(req)
    if (!owner) throw new Error('Please sign in again')
    return owner
  }

  function folderOf(owner: string, query: URLSearchParams): string {
    const folder = query.get('folder') ?? ''
    if (!catalog.hasFolder(owner, folder)) throw new Error('There is no such folder')
    return folder
  }

  const api = routes({
    'GET /api/drive/entries'({ req, query }) {
      const owner = ownerOf(req)
      return catalog.list(owner, folderOf(owner, query))
    },

    'POST /api/drive/folders'({ req, query }) {
      const owner = ownerOf(req)
      const name = query.get('name')?.trim()
      if (!name || name.includes('/')) throw new Error('A folder needs a name without a slash')
      const path = joinPath(folderOf(owner, query), name)
      if (catalog.hasFolder(owner, path)) throw new Error('This folder exists already')
      catalog.makeFolder(owner, path)
    },

    /** Of the paths in the body, gives those at which the folder has a file. */
    async 'POST /api/drive/existing'({ req, query }) {
      const owner = ownerOf(req)
      const folder = folderOf(owner, query)
      const paths = (await json(req)) as string[]
      return paths.filter((path) => catalog.fileAt(owner, joinPath(folder, path)))
    },

    'GET /api/drive/usage': ({ req }) => uploads.files.usage(ownerOf(req)),
  })

  return [session, uploads, api]
}
