import { withDistinctName } from './pasted-names'
import { transferredFiles } from './transferred-files'

// Marks the drag of a link or picture that began in the place that would take it.
const OWN_DRAG = 'application/x-chunked-upload'

/** Whoever gets the files of drops and pastes. */
export interface Receiver {
  take(files: Promise<File[]>): void
  isEnabled(): boolean
  opensFolders(): boolean
  keepsHandles(): boolean
}

/** What is dragged. Nothing for text, or for an app's own rows: those are not ours to handle. */
export function draggedKind({ dataTransfer }: DragEvent): 'files' | 'link' | undefined {
  const types = dataTransfer?.types ?? []
  if (types.includes(OWN_DRAG)) return undefined
  if (types.includes('Files') || dataTransfer?.files?.length) return 'files'
  return types.includes('text/uri-list') ? 'link' : undefined
}

/** Chromium offers a picture of the page as a file, which a slip of the mouse would upload. */
export function markOwnDrag(event: DragEvent): void {
  if (draggedKind(event)) event.dataTransfer!.setData(OWN_DRAG, 'own')
}

export function takeDrop(event: DragEvent, receiver: Receiver): void {
  receiver.take(transferredFiles(event.dataTransfer!, receiver.opensFolders(), receiver.keepsHandles()))
}

/** True for a paste of files that nobody has taken. */
export function isFilePaste(event: ClipboardEvent): boolean {
  const transfer = event.clipboardData
  if (event.defaultPrevented || !transfer?.files.length) return false
  // Office apps put a picture beside the text that was copied.
  return !(isInInput(event) && transfer.types.includes('text/plain'))
}

export function takePaste(event: ClipboardEvent, receiver: Receiver): void {
  event.preventDefault()
  const found = transferredFiles(event.clipboardData!, receiver.opensFolders(), receiver.keepsHandles())
  receiver.take(found.then((files) => files.map(withDistinctName)))
}

export function isInInput(event: Event): boolean {
  return Boolean(elementsOf(event)[0]?.matches(':read-write, [type=file]'))
}

/** The elements that an event passes, from the inside out, also in shadow roots. */
export function elementsOf(event: Event): Element[] {
  return event.composedPath().filter(isElement)
}

/** Not `instanceof`, which fails for an element of another frame. */
export function isElement(value: unknown): value is Element {
  return (value as Node).nodeType === Node.ELEMENT_NODE
}
