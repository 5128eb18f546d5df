import type { ComponentInternalInstance, Ref } from 'vue'
import { shownElements } from './shown-elements'
import type { Receiver } from './transfers'

/** One uploader's `drop-target`. */
export interface Zone {
  target: string | Element
  receiver: Receiver
  /** The uploader's component, if it has one. */
  instance: ComponentInternalInstance | null
  /** The element that files are being dragged over. */
  draggedOver: Ref<Element | undefined>
}

/** A target that an event has reached. It has no zone if the files may go to none. */
interface Found {
  element: Element
  zone?: Zone
}

// Element Plus makes each modal the only child of its mask.
const IN_MASK = '[aria-modal=true]:only-child'
const BARRIER =
  '.chunked-upload:not(.is-panel), .el-upload, dialog, [aria-modal=true]:not(:only-child), [class*=-image-viewer__wrapper]'

/** Says who gets what is dropped or pasted on `path`, which goes from the inside out. */
export function findZone(zones: Zone[], path: Element[]): Found | undefined {
  let refused: Found | undefined
  let barrier: Element | undefined
  // A short body does not fill the window, but is meant to.
  for (const element of [...path, document.body]) {
    const candidates = zones.filter((zone) => isTarget(element, zone) && isActive(zone))
    const allowed = candidates.filter((zone) => !barrier || isInside(zone, barrier))
    const zone = allowed.find((each) => isInside(each, element)) ?? allowed.find(isOutsideItsTargets)
    if (zone) return { element, zone }
    if (candidates.length) refused = { element }
    if (isBarrier(element)) barrier ??= element
  }
  return refused
}

/** Where the uploader itself is in the page. */
function placeOf({ instance }: Zone): Element[] {
  return instance?.subTree ? shownElements(instance.subTree) : []
}

function isActive(zone: Zone): boolean {
  return zone.receiver.isEnabled() && (!zone.instance || placeOf(zone).length > 0)
}

function isTarget(element: Element, { target }: Zone): boolean {
  return typeof target === 'string' ? element.matches(target) : element === target
}

/** Files that land on a modal or on a field are not meant for an uploader outside it. */
function isBarrier(element: Element): boolean {
  return element.matches(BARRIER) || Boolean(element.firstElementChild?.matches(IN_MASK))
}

function isInside(zone: Zone, around: Element): boolean {
  const elements = placeOf(zone)
  return elements.length > 0 && elements.every((element) => around.contains(element))
}

/** An uploader in one of several rows takes nothing from the others. */
function isOutsideItsTargets(zone: Zone): boolean {
  const { target } = zone
  return typeof target !== 'string' || !placeOf(zone)[0]?.closest(target)
}
