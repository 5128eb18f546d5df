import { asFile, isBlob, isFile } from '../../core/blobs'
import { flawOf, inPlaceOf, pathOf, withComposedName } from '../../core/file-origin'
import type { BeforeAdd } from '../options'

/** The files that `before-add` takes of one pick. It never rejects. */
export async function runBeforeAdd(hook: BeforeAdd, picked: File[]): Promise<File[]> {
  // The hook could not read a stand-in, which goes on to be refused by name.
  const standIns = picked.filter(flawOf)
  const given = picked.filter((file) => !flawOf(file)).map(withComposedName)
  if (!given.length) return picked
  try {
    const returned = (await hook([...given])) ?? true
    if (typeof returned === 'boolean') return returned ? picked : []
    return [...inPlacesOf(given, await blobsIn(returned)), ...standIns]
  } catch (thrown) {
    // The Cancel of an ElMessageBox rejects with a string.
    if (thrown instanceof Error) console.error(thrown)
    return []
  }
}

async function blobsIn(returned: Blob | Iterable<unknown>): Promise<Blob[]> {
  const isList = Symbol.iterator in Object(returned)
  const items = await Promise.all(isList ? (returned as Iterable<unknown>) : [returned])
  const blobs = items.filter(Boolean)
  if (!blobs.every(isBlob)) throw new TypeError('"before-add" must return a File, or a list of them')
  return blobs
}

/** A new file gets the folder of the one that it replaces, and a Blob its name too. */
function inPlacesOf(given: File[], returned: Blob[]): File[] {
  const before = new Set<Blob>(given)
  const after = new Set(returned)
  const gone = given.filter((file) => !after.has(file))
  const added = returned.filter((blob) => !before.has(blob))

  const goneByStem = new Map<string, File | undefined>()
  // A name that two files have tells nothing.
  for (const file of gone) goneByStem.set(stemOf(file), goneByStem.has(stemOf(file)) ? undefined : file)
  const inSameOrder = added.length === gone.length ? gone.values() : undefined

  return returned.map((blob) => {
    if (before.has(blob)) return blob as File
    const atSamePlace = inSameOrder?.next().value
    if (!isFile(blob)) return atSamePlace ? inPlaceOf(atSamePlace, blob) : asFile(blob)
    const original = goneByStem.get(stemOf(blob)) ?? atSamePlace
    return original && !pathOf(blob) ? inPlaceOf(original, blob) : blob
  })
}

/** The name without its extension, which changes when a picture is converted. */
function stemOf({ name }: File): string {
  return name.replace(/\.\w+$/, '')
}
