import { onBeforeUnmount, onMounted, shallowRef, type Ref } from 'vue'
import { transferredFiles } from './transferred-files'

// Marks a drag that began on a row, such as of its link or picture.
const OWN_DRAG = 'application/x-chunked-upload'

interface DropAndPasteOptions {
  take(files: Promise<File[]>): void
  /** Something else was dropped, such as a link or a picture from another page. */
  onNoFile(): void
  canDrop(): boolean
  opensFolders(): boolean
  keepsHandles(): boolean
  disabled(): boolean
}

/** Takes files that are dropped anywhere on the component, or pasted while it has the focus or the pointer. */
export function useDropAndPaste(
  root: Readonly<Ref<HTMLElement | null>>,
  options: DropAndPasteOptions,
): Ref<boolean> {
  const isDraggedOver = shallowRef(false)

  function take(transfer: DataTransfer | null): void {
    if (!transfer || options.disabled()) return
    if (transfer.files.length === 0) {
      options.onNoFile()
      return
    }
    options.take(transferredFiles(transfer, options.opensFolders(), options.keepsHandles()))
  }

  // el-upload's own handling would lose the files that do not fit, so the events stop here.
  function onDrag(event: DragEvent): void {
    if (!options.canDrop()) return
    event.preventDefault()
    event.stopPropagation()
    if (event.dataTransfer?.types?.includes(OWN_DRAG)) return
    isDraggedOver.value = event.type === 'dragover' && !options.disabled()
    if (event.type === 'drop') take(event.dataTransfer)
  }

  function onPaste(event: ClipboardEvent): void {
    const element = root.value
    if (!element || event.defaultPrevented || !event.clipboardData?.files.length) return
    const { activeElement } = document
    const hasFocus = element.contains(event.target as Node) || element.contains(activeElement)
    const isFocusInAField = activeElement?.matches(':read-write, .chunked-upload *')
    const isPointedAt = element.matches(':hover') && !isFocusInAField
    if (!hasFocus && !isPointedAt) return
    event.preventDefault()
    take(event.clipboardData)
  }

  onMounted(() => {
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      root.value?.addEventListener(type, onDrag, true)
    }
    root.value?.addEventListener('dragstart', (event) => event.dataTransfer?.setData(OWN_DRAG, 'row'))
    document.addEventListener('paste', onPaste)
  })
  onBeforeUnmount(() => document.removeEventListener('paste', onPaste))

  return isDraggedOver
}
