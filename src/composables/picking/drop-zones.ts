import { findZone, type Zone } from './find-zone'
import {
  draggedKind,
  elementsOf,
  isFilePaste,
  isInInput,
  markOwnDrag,
  takeDrop,
  takePaste,
} from './transfers'

// The zones of all uploaders, newest first. They share their listeners, so that one drop is taken once.
let zones: Zone[] = []

/** Gives the function that removes the zone. */
export function addZone(zone: Zone): () => void {
  zones = [zone, ...zones]
  setListeners('addEventListener')
  return () => {
    zones = zones.filter((other) => other !== zone)
    zone.draggedOver.value = undefined
    if (!zones.length) setListeners('removeEventListener')
  }
}

/** On the window, an event comes last: a field that it has passed has taken it by then. */
function setListeners(method: 'addEventListener' | 'removeEventListener'): void {
  const listeners = { dragstart: onDragStart, dragover: onDrag, drop: onDrag, paste: onPaste }
  for (const [type, listener] of Object.entries(listeners)) window[method](type, listener as EventListener)
  for (const type of ['dragleave', 'drop']) window[method](type, endDrag, true)
}

function onDragStart(event: DragEvent): void {
  if (findZone(zones, elementsOf(event))) markOwnDrag(event)
}

function onDrag(event: DragEvent): void {
  if (draggedKind(event) !== 'files' || isForInput(event)) return
  const found = findZone(zones, elementsOf(event))
  if (!found) return
  const { element, zone } = found
  if (!zone) refuse(event)
  else if (event.type === 'drop') takeDrop(event, zone.receiver)
  else zone.draggedOver.value = element
  // Also for a refused file, which the browser would open in place of the page.
  event.preventDefault()
}

/** Shows the "no drop" cursor, unless the app may want the drop itself. */
function refuse(event: DragEvent): void {
  if (!event.defaultPrevented && !isInInput(event)) event.dataTransfer!.dropEffect = 'none'
}

/** A file input takes its own drops, and so may a rich text editor. A plain text box cannot. */
function isForInput(event: DragEvent): boolean {
  const isFileInput = elementsOf(event)[0]?.matches('[type=file]')
  return isFileInput || (isInInput(event) && event.defaultPrevented)
}

function endDrag(): void {
  for (const zone of zones) zone.draggedOver.value = undefined
}

function onPaste(event: ClipboardEvent): void {
  if (!isFilePaste(event)) return
  const pointedAt = isInInput(event) ? [] : [...document.querySelectorAll(':hover')].reverse()
  // With no focus, a paste is on the body, which must not come before what the pointer is on.
  const focused = elementsOf(event).filter((element) => !element.contains(document.body))
  const zone = findZone(zones, [...focused, ...pointedAt])?.zone
  if (zone) takePaste(event, zone.receiver)
}
