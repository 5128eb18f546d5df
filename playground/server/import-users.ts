import { createUploadHandler, UploadError } from 'element-plus-chunked-upload/server'
import { readFile } from 'node:fs/promises'
import type { Middleware } from './routes'

/** Only counts the users. What `onComplete` returns or refuses is what the dialog shows. */
export function importUsers(directory: string): Middleware {
  return createUploadHandler({
    directory,
    basePath: '/api/import',
    owner: () => 'demo',
    maxSize: '10MB',
    async onComplete({ location }) {
      const text = await readFile(location, 'utf8')
      const [header, ...users] = text.trim().split('\n')
      if (!header?.startsWith('name')) throw new UploadError('refused', 'The first column must be "name"')
      return { imported: users.length }
    },
  })
}
