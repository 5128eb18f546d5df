import {
  createUploadHandler,
  UploadError,
  type NewUpload,
  type StoredFile,
  type UploadHandler,
} from 'element-plus-chunked-upload/server'
import { posix } from 'node:path'
import { joinPath, type Catalog } from './catalog'
import { userOf } from './session'

/** Takes the uploads, and enters each stored file in the catalog. */
export function createUploads(directory: string, catalog: Catalog): UploadHandler {
  const handler = createUploadHandler({
    directory,
    basePath: '/api/drive/upload',
    owner: userOf,
    canDownload: (req, file) => userOf(req) === file.owner,
    beforeUpload: folderOf,
    onComplete: enter,
  })

  /** The pick's folder, and below it those of a picked folder. Both come from the client. */
  function folderOf({ owner, data, path = '' }: NewUpload | StoredFile): string {
    if (typeof data.folder !== 'string' || !catalog.hasFolder(owner, data.folder)) {
      throw new UploadError('refused', 'There is no such folder')
    }
    const subfolders = path.split('/').slice(0, -1)
    return joinPath(data.folder, ...subfolders)
  }

  /** A file replaces another only if the user has said so. Otherwise both are kept. */
  async function enter(file: StoredFile): Promise<void> {
    const { owner, id, url, size } = file
    const folder = folderOf(file)
    const name = file.data.replace === true ? file.name : freeName(file, folder)
    const replaced = catalog.fileAt(owner, joinPath(folder, name))
    // After an error, the hook runs again for the same file.
    if (replaced?.id === id) return
    catalog.makeFolder(owner, folder)
    catalog.put({ owner, folder, name, file: { id, url, size } })
    if (replaced) await handler.files.delete(replaced.id)
  }

  /** The first of `plan.txt`, `plan (2).txt` and so on that no other file has. */
  function freeName({ owner, id, name }: StoredFile, folder: string): string {
    const extension = posix.extname(name)
    const stem = name.slice(0, name.length - extension.length)
    for (let number = 1; ; number++) {
      const candidate = number === 1 ? name : `${stem} (${number})${extension}`
      const holder = catalog.fileAt(owner, joinPath(folder, candidate))
      if (!holder || holder.id === id) return candidate
    }
  }

  return handler
}
