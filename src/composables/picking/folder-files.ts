import { standIn, withPath } from '../../core/file-origin'

/** Every file in a dropped folder, at any depth. */
export async function filesIn(entry: FileSystemEntry): Promise<File[]> {
  // The full path starts with a slash.
  const path = entry.fullPath.slice(1)
  try {
    if (entry.isFile) {
      const file = await new Promise<File>((resolve, reject) =>
        (entry as FileSystemFileEntry).file(resolve, reject),
      )
      return [withPath(file, path)]
    }
    const children = await entriesOf(entry as FileSystemDirectoryEntry)
    return (await Promise.all(children.map(filesIn))).flat()
  } catch {
    return [withPath(standIn(entry.name, 'unreadable'), path)]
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
