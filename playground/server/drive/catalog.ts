import { appendFileSync, existsSync, readFileSync } from 'node:fs'

/** A folder, or with `file` a file. */
export interface Entry {
  owner: string
  /** The folder that holds it, such as `Trips/Rome`, or `''` at the top. It is only text, and no path on disk. */
  folder: string
  name: string
  file?: { id: string; url: string; size: number }
}

/** Says which file has which name in which folder. A real app has a table in its database for this. */
export class Catalog {
  private readonly entries = new Map<string, Entry>()

  /** `log` has a line of JSON for each change. */
  constructor(private readonly log: string) {
    const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n') : []
    for (const line of lines.filter(Boolean)) this.remember(JSON.parse(line))
  }

  list(owner: string, folder: string): Entry[] {
    return [...this.entries.values()].filter((entry) => entry.owner === owner && entry.folder === folder)
  }

  /** `path` is a folder and a name, such as `Trips/Rome/map.png`. */
  fileAt(owner: string, path: string): Entry['file'] {
    return this.entries.get(keyOf(owner, 'file', path))?.file
  }

  hasFolder(owner: string, path: string): boolean {
    return path === '' || this.entries.has(keyOf(owner, 'folder', path))
  }

  /** Also makes the folders above it. */
  makeFolder(owner: string, path: string): void {
    let folder = ''
    for (const name of path.split('/')) {
      if (!this.hasFolder(owner, joinPath(folder, name))) this.put({ owner, folder, name })
      folder = joinPath(folder, name)
    }
  }

  put(entry: Entry): void {
    appendFileSync(this.log, `${JSON.stringify(entry)}\n`)
    this.remember(entry)
  }

  private remember(entry: Entry): void {
    const kind = entry.file ? 'file' : 'folder'
    this.entries.set(keyOf(entry.owner, kind, joinPath(entry.folder, entry.name)), entry)
  }
}

export function joinPath(...names: string[]): string {
  return names.filter(Boolean).join('/')
}

function keyOf(owner: string, kind: 'file' | 'folder', path: string): string {
  return JSON.stringify([owner, kind, path])
}
