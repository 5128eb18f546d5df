import { standIn, withHandle } from '../../core/file-origin'
import { filesIn } from './folder-files'

type ItemWithHandle = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> }

/** The files of a drop or paste. It must be called during the event, after which the browser empties the transfer. */
export async function transferredFiles(
  transfer: DataTransfer,
  opensFolders: boolean,
  keepsHandles: boolean,
): Promise<File[]> {
  const items = [...(transfer.items ?? [])].filter(({ kind }) => kind === 'file')
  if (!items.length) return [...transfer.files]
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry?.()
    if (!entry?.isDirectory) return fileOf(item, keepsHandles) ?? []
    return opensFolders ? filesInFolder(entry) : standIn(entry.name, 'folder')
  })
  return (await Promise.all(found)).flat()
}

async function filesInFolder(folder: FileSystemEntry): Promise<File[]> {
  const files = await filesIn(folder)
  return files.length ? files : [standIn(folder.name, 'empty-folder')]
}

function fileOf(item: ItemWithHandle, keepsHandle: boolean): File | null {
  const file = item.getAsFile()
  if (!file || !keepsHandle || !isSecureContext) return file
  const handle = item.getAsFileSystemHandle?.()
  return handle ? withHandle(file, handle) : file
}
