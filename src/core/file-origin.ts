import { ignore } from './abort'
import { isFile } from './blobs'

// What only a drop knows about a file, kept beside it because a File is not ours to change.
const droppedPaths = new WeakMap<File, string>()
const handles = new WeakMap<File, Promise<FileSystemHandle | null | undefined>>()
const flaws = new WeakMap<File, Flaw>()

const SYSTEM_FILE = /\/(\.DS_Store|\._[^/]*|\.localized|Icon\r|(eh)?thumbs\.db|desktop\.ini|\.directory)$/i
const SYSTEM_FOLDER =
  /(^|\/)(__MACOSX|\.Spotlight-V100|\.Trashes|\.Trash-\d+|\.fseventsd|\.TemporaryItems|\$RECYCLE\.BIN|System Volume Information)\//i

type Flaw = 'folder' | 'empty-folder' | 'unreadable'

export function withPath(file: File, path: string): File {
  droppedPaths.set(file, path)
  return file
}

export function pathOf(file: File): string | undefined {
  const path = droppedPaths.get(file) || file.webkitRelativePath
  return path ? path.normalize() : undefined
}

/** In Chromium, a handle can open the file again after a reload. */
export function withHandle(file: File, handle: Promise<FileSystemHandle | null | undefined>): File {
  handles.set(file, handle.catch(ignore))
  return file
}

export async function handleOf(file: File): Promise<FileSystemFileHandle | undefined> {
  const handle = await handles.get(file)
  return handle?.kind === 'file' ? (handle as FileSystemFileHandle) : undefined
}

/** The path inside a folder, or else the name. */
export function fullName(file: File): string {
  return pathOf(file) ?? file.name
}

/** macOS spells an accent as a character of its own, which a search for the typed name would miss. */
export function withComposedName(file: File): File {
  const { name, type, lastModified } = file
  if (name === name.normalize() || flawOf(file)) return file
  const renamed = new File([file], name.normalize(), { type, lastModified })
  return withHandle(inPlaceOf(file, renamed), handleOf(file))
}

/** What a hook gave for a file, as a file in the same folder. */
export function inPlaceOf(original: File, blob: Blob): File {
  const { name, type, lastModified } = original
  const file = isFile(blob) ? blob : new File([blob], name, { type: blob.type || type, lastModified })
  const path = pathOf(original)
  if (path) {
    const folder = path.slice(0, path.lastIndexOf('/') + 1)
    withPath(file, folder + file.name)
  }
  return withComposedName(file)
}

/** True for what an operating system has put into a folder. */
export function isSystemFile(file: File): boolean {
  const path = pathOf(file) ?? ''
  return SYSTEM_FILE.test(path) || SYSTEM_FOLDER.test(path)
}

/** Stands for something dropped that cannot be sent, so that it can be refused by name. */
export function standIn(name: string, flaw: Flaw): File {
  const file = new File([], name)
  flaws.set(file, flaw)
  return file
}

export function flawOf(file: File): Flaw | undefined {
  return flaws.get(file)
}
