import { standIn, withHandle } from '../../core/file-origin'

/** What the browser's picker offers. */
export interface PickerOptions {
  accept: string[]
  multiple: boolean
  directory: boolean
  /** The value of the attribute, which may be empty. */
  capture?: string
  /** Handles let a file be opened again after a reload. */
  keepsHandles: boolean
}

export type OnPick = (files: File[]) => void

interface WindowWithPicker {
  showOpenFilePicker?(options: object): Promise<FileSystemFileHandle[]>
}

/** Opens the browser's picker. `onPick` is not called if the user cancels. */
export function openPicker(options: PickerOptions, onPick: OnPick): void {
  if (!usesHandlePicker(options)) return openInput(options, onPick)
  pickWithHandles(options).then(onPick, (error: Error) => {
    // It is blocked in a frame from another origin, or under a company's policy.
    if (error.name !== 'AbortError') openInput(options, onPick)
  })
}

/** Only Chromium's own picker gives handles, and it offers neither folders nor the camera. */
export function usesHandlePicker({ keepsHandles, directory, capture }: PickerOptions): boolean {
  const fits = keepsHandles && !directory && capture === undefined
  return fits && Boolean((window as WindowWithPicker).showOpenFilePicker)
}

/** Each pick has an input of its own, so nothing is left over from the last one. */
function openInput({ accept, multiple, directory, capture }: PickerOptions, onPick: OnPick): void {
  const input = document.createElement('input')
  input.type = 'file'
  input.style.display = 'none'
  input.accept = accept.join()
  input.multiple = multiple
  input.toggleAttribute('webkitdirectory', directory)
  if (capture !== undefined) input.setAttribute('capture', capture)
  input.addEventListener('cancel', () => input.remove())
  input.addEventListener('change', () => {
    input.remove()
    onPick([...input.files!])
  })
  input.click()
  // iOS may lose the pick of an input that is not in the page. It goes there after the click, which would close popovers.
  document.body.append(input)
}

async function pickWithHandles({ multiple, accept }: PickerOptions): Promise<File[]> {
  const handles = await (window as WindowWithPicker).showOpenFilePicker!({ multiple, types: typesOf(accept) })
  return Promise.all(handles.map(fileOf))
}

async function fileOf(handle: FileSystemFileHandle): Promise<File> {
  const file = await handle.getFile().catch(() => standIn(handle.name, 'unreadable'))
  return withHandle(file, Promise.resolve(handle))
}

function typesOf(rules: string[]): object[] {
  if (!rules.length) return []
  const extensions = rules.filter((rule) => rule.startsWith('.'))
  const types = rules.filter((rule) => rule.includes('/')).map((type) => [type, []])
  // Extensions must stand under a type, and a real one would bring its own.
  return [{ accept: Object.fromEntries([...types, ['application/x-accepted', extensions]]) }]
}
