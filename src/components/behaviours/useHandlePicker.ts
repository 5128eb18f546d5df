import { watch } from 'vue'
import { standIn, withHandle } from '../../core/file-origin'

type OpenPicker = (options: object) => Promise<FileSystemFileHandle[]>

/** Where it can, opens Chromium's picker in place of the input's, since only that gives handles. */
export function useHandlePicker(
  input: () => HTMLInputElement | undefined,
  onPick: (files: File[]) => void,
): void {
  let isBlocked = false

  async function onClick(event: Event): Promise<void> {
    const element = event.currentTarget as HTMLInputElement
    const open = (window as { showOpenFilePicker?: OpenPicker }).showOpenFilePicker?.bind(window)
    if (!open || isBlocked) return
    event.preventDefault()
    try {
      const handles = await open({ multiple: element.multiple, types: typesOf(element.accept) })
      onPick(await Promise.all(handles.map(fileOf)))
    } catch (error) {
      if ((error as Error).name === 'AbortError') return
      // As in a frame from another origin, or under a company's policy. An input ignores a click during its own.
      isBlocked = true
      setTimeout(() => element.click())
    }
  }

  watch(input, (element, _before, onCleanup) => {
    element?.addEventListener('click', onClick)
    onCleanup(() => element?.removeEventListener('click', onClick))
  })
}

async function fileOf(handle: FileSystemFileHandle): Promise<File> {
  const file = await handle.getFile().catch(() => standIn(handle.name, 'unreadable'))
  return withHandle(file, Promise.resolve(handle))
}

function typesOf(accept: string): object[] {
  if (!accept) return []
  const rules = accept.split(',')
  const extensions = rules.filter((rule) => rule.startsWith('.'))
  const types = rules.filter((rule) => rule.includes('/')).map((type) => [type, []])
  // Extensions must stand under a type, and a real one would bring its own.
  return [{ accept: Object.fromEntries([...types, ['application/x-accepted', extensions]]) }]
}
