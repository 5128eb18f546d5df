import { standIn, withPath } from '../../core/file-origin'

/** The files of a drop or paste. It must be called during the event, after which the browser empties the transfer. */
export async function transferredFiles(transfer: DataTransfer, opensFolders: boolean): Promise<File[]> {
  const items = [...(transfer.items ?? [])].filter(({ kind }) => kind === 'file')
  if (!items.length) return [...transfer.files]
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry?.()
    if (!entry?.isDirectory) return item.getAsFile() ?? []
    if (!opensFolders) return standIn(entry.name, 'folder')
    return filesIn(entry).then((files) => (files.length ? files : standIn(entry.name, 'empty-folder')))
  })
  return (await Promise.all(found)).flat()
}

async function filesIn(entry: FileSystemEntry): Promise<File[]> {
  try {
    if (entry.isFile) {
      const file = await new Promise<File>((resolve, reject) =>
        (entry as FileSystemFileEntry).file(resolve, reject),
      )
      return [withPath(file, entry.fullPath.slice(1))]
    }
    const children = await entriesOf(entry as FileSystemDirectoryEntry)
    return (await Promise.all(children.map(filesIn))).flat()
  } catch {
    return [withPath(standIn(entry.name, 'unreadable'), entry.fullPath.slice(1))]
  }
}

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader()
  const entries: FileSystemEntry[] = []
  // The browser hands them out a hundred at a time.
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    )
    if (!more.length) return entries.sort((a, b) => (a.name < b.name ? -1 : 1))
    entries.push(...more)
  }
}
