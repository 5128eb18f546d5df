// What only a drop knows about a file, kept beside it because a File is not ours to change.
const droppedPaths = new WeakMap<File, string>()
const flaws = new WeakMap<File, Flaw>()

type Flaw = 'folder' | 'unreadable'

export function withPath(file: File, path: string): File {
  droppedPaths.set(file, path)
  return file
}

export function pathOf(file: File): string | undefined {
  return droppedPaths.get(file) || file.webkitRelativePath || undefined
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
