import { notesOf } from '../core/built-in'
import type { Stored, TransportFile } from '../core/transport'

/** What the native protocol knows of a file, whether it travels alone or in a group. */
interface NativeNotes {
  /** The server has made the file already, in a request whose response was lost. */
  merged: Stored
  wasInGroup: boolean
}

export function nativeNotesOf(file: TransportFile): Partial<NativeNotes> {
  return notesOf<NativeNotes>(file)
}
