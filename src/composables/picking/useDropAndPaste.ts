import { onBeforeUnmount, onMounted, shallowRef, type Ref } from 'vue'
import { focusedElement } from './focused-element'
import {
  draggedKind,
  elementsOf,
  isFilePaste,
  isInInput,
  markOwnDrag,
  takeDrop,
  takePaste,
  type Receiver,
} from './transfers'

interface DropAndPasteOptions extends Receiver {
  /** A link was dropped, or a picture from another page. */
  onNoFile(): void
  canDrop(): boolean
}

/** Takes files that are dropped anywhere on the field, or pasted while it has the focus or the pointer. */
export function useDropAndPaste(
  root: Readonly<Ref<HTMLElement | null>>,
  options: DropAndPasteOptions,
): Ref<boolean> {
  const isDraggedOver = shallowRef(false)

  function onDrag(event: DragEvent): void {
    const kind = draggedKind(event)
    const isTextForInput = kind === 'link' && isInInput(event)
    if (!kind || isTextForInput || !options.canDrop()) return
    event.preventDefault()
    // A drop target around the field must not take it too.
    event.stopPropagation()
    isDraggedOver.value = event.type === 'dragover' && options.isEnabled()
    if (event.type !== 'drop' || !options.isEnabled()) return
    if (event.dataTransfer!.files.length) takeDrop(event, options)
    else options.onNoFile()
  }

  function onPaste(event: ClipboardEvent): void {
    const element = root.value
    if (!element || !isFilePaste(event)) return
    const focused = focusedElement()
    const hasFocus = elementsOf(event).includes(element) || element.contains(focused)
    const isFocusInAField = focused?.matches(':read-write, .chunked-upload *')
    const isPointedAt = element.matches(':hover') && !isFocusInAField
    if (options.isEnabled() && (hasFocus || isPointedAt)) takePaste(event, options)
  }

  onMounted(() => {
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      root.value?.addEventListener(type, onDrag, true)
    }
    root.value?.addEventListener('dragstart', markOwnDrag)
    document.addEventListener('paste', onPaste)
  })
  onBeforeUnmount(() => document.removeEventListener('paste', onPaste))

  return isDraggedOver
}
