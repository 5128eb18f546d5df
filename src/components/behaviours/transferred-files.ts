import { standIn, withHandle } from '../../core/file-origin'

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
    if (!opensFolders) return standIn(entry.name, 'folder')
    return import('./folder-files')
      .then(({ filesIn }) => filesIn(entry))
      .then(
        (files) => (files.length ? files : standIn(entry.name, 'empty-folder')),
        () => standIn(entry.name, 'unreadable'),
      )
  })
  return (await Promise.all(found)).flat()
}

function fileOf(item: ItemWithHandle, keepsHandle: boolean): File | null {
  const file = item.getAsFile()
  const handle = keepsHandle && isSecureContext && item.getAsFileSystemHandle?.()
  return file && handle ? withHandle(file, handle) : file
}
