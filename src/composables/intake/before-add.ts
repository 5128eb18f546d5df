import { asFile, isBlob, isFile } from '../../core/blobs'
import { flawOf, inPlaceOf, pathOf, withComposedName } from '../../core/file-origin'
import type { BeforeAdd, BeforeAddContext } from '../options'

type Entry = Blob | undefined

/** The files that the hook has put in the place of picked ones. */
export const madeByHook = new WeakSet<File>()

/** The files that `before-add` takes of one pick, or nothing if it has failed. It never rejects. */
export async function runBeforeAdd(
  hook: BeforeAdd,
  picked: File[],
  context: BeforeAddContext,
): Promise<File[] | undefined> {
  // The hook could not read a stand-in, which goes on to be refused by name.
  const standIns = picked.filter(flawOf)
  const given = picked.filter((file) => !flawOf(file)).map(withComposedName)
  if (!given.length) return picked
  try {
    const returned = (await hook([...given], context)) ?? true
    if (typeof returned === 'boolean') return returned ? picked : []
    return [...inPlacesOf(given, await entriesOf(returned)), ...standIns]
  } catch (thrown) {
    // The Cancel of an ElMessageBox rejects with a string.
    if (!(thrown instanceof Error) || context.signal.aborted) return []
    console.error(thrown)
    return undefined
  }
}

/** A file that is left out keeps its position, as a gap. */
async function entriesOf(returned: Blob | Iterable<unknown>): Promise<Entry[]> {
  const isList = Symbol.iterator in Object(returned)
  const items = await Promise.all(isList ? (returned as Iterable<unknown>) : [returned])
  if (!items.filter(Boolean).every(isBlob)) {
    throw new TypeError('"before-add" must return a File, or a list of them')
  }
  return items as Entry[]
}

/** A new file gets the folder of the picked file at its position, and a Blob its name too. */
function inPlacesOf(given: File[], entries: Entry[]): File[] {
  const picked = new Set<Blob>(given)
  const originals = keepsPositions(given, entries) ? given : []
  return entries.flatMap((entry, index) => {
    if (!entry) return []
    if (picked.has(entry)) return entry as File
    const original = originals[index]
    const file = original && !pathOf(entry as File) ? inPlaceOf(original, entry) : asFile(entry)
    madeByHook.add(file)
    return file
  })
}

/** False if the hook may have filtered or sorted the files. No folder is better than another file's. */
function keepsPositions(given: File[], entries: Entry[]): boolean {
  const stems = new Set(given.map(stemOf))
  function hasMoved(entry: Entry, index: number): boolean {
    const original = given[index]!
    if (!isFile(entry) || entry === original) return false
    if (given.includes(entry)) return true
    // Numbering may give a file another's name, but leaves it its size.
    return entry.size !== original.size && stemOf(entry) !== stemOf(original) && stems.has(stemOf(entry))
  }
  return entries.length === given.length && !entries.some(hasMoved)
}

/** The name without its extension, which changes when a picture is converted. */
function stemOf({ name }: File): string {
  return name.replace(/\.\w+$/, '')
}
