import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { join } from 'node:path'
import { assignment } from './assignment'
import { conditions } from './conditions'
import { customBackEnd } from './custom-back-end'
import { drive } from './drive'
import { importUsers } from './import-users'
import { privateFiles } from './private-files'
import type { Middleware } from './routes'

export function createMiddlewares(directory: string): Middleware[] {
  const uploads = createUploadHandler({
    directory: join(directory, 'native'),
    basePath: '/api/upload',
    // A real app names the signed-in user here.
    owner: () => 'demo',
  })
  return [
    conditions,
    uploads,
    assignment(uploads.files),
    privateFiles(uploads.files),
    importUsers(join(directory, 'imports')),
    customBackEnd(join(directory, 'custom')),
    ...drive(join(directory, 'drive')),
  ]
}
