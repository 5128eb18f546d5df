import { computed, getCurrentInstance, shallowRef, watch, type Ref } from 'vue'
import { findZone, type Zone } from './find-zone'
import { shownElements } from './shown-elements'
import {
  draggedKind,
  elementsOf,
  isElement,
  isFilePaste,
  isInInput,
  markOwnDrag,
  takeDrop,
  takePaste,
  type Receiver,
} from './transfers'

const DRAGGED_OVER = 'data-chunked-upload-dragged-over'

// The zones of all uploaders, newest first. They share their listeners, so that one drop is taken once.
let zones: Zone[] = []

/**
 * Lets an element, or those that match a selector, take drops and pastes while the calling component is shown.
 * Gives the element that files are being dragged over.
 */
export function useDropTarget(given: () => unknown, receiver: Receiver): Readonly<Ref<Element | undefined>> {
  const draggedOver = shallowRef<Element>()
  if (typeof document === 'undefined') return draggedOver

  const instance = getCurrentInstance()
  const elements = (): Element[] => (instance?.subTree ? shownElements(instance.subTree) : [])
  const isActive = (): boolean => receiver.isEnabled() && (!instance || elements().length > 0)

  // As with other props, a wrong one throws at the start, and is logged later.
  parseTarget(given())
  const current = computed(() => {
    try {
      return parseTarget(given())
    } catch (error) {
      console.error(error)
      return undefined
    }
  })

  watch(
    current,
    (target, _before, onCleanup) => {
      if (target) onCleanup(addZone({ target, receiver, isActive, elements, draggedOver }))
    },
    { immediate: true },
  )
  watch(draggedOver, (element, _before, onCleanup) => {
    element?.setAttribute(DRAGGED_OVER, '')
    onCleanup(() => element?.removeAttribute(DRAGGED_OVER))
  })
  return draggedOver
}

function parseTarget(given: unknown): Zone['target'] | undefined {
  if (!given) return undefined
  if (isElement(given) || isSelector(given)) return given
  const shown = typeof given === 'string' ? given : typeof given
  throw new TypeError(`"drop-target" must be an element or a CSS selector, not "${shown}"`)
}

function isSelector(given: unknown): given is string {
  try {
    document.documentElement.matches(given as string)
    return typeof given === 'string'
  } catch {
    return false
  }
}

/** Gives the function that removes the zone. */
function addZone(zone: Zone): () => void {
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
