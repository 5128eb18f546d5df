import { defineComponent, onBeforeUnmount, type PropType } from 'vue'
import { standIn, withHandle } from '../core/file-origin'

type OpenPicker = (options: object) => Promise<FileSystemFileHandle[]>

/** Where it can, opens Chromium's picker in place of the input's, since only that gives handles. It renders nothing. */
export default defineComponent({
  props: { input: { type: Object as PropType<HTMLInputElement>, required: true } },
  emits: ['pick'],
  setup({ input }, { emit }) {
    let isRefused = false

    async function onClick(event: Event): Promise<void> {
      const open = (window as { showOpenFilePicker?: OpenPicker }).showOpenFilePicker?.bind(window)
      if (!open || isRefused) return
      event.preventDefault()
      try {
        const handles = await open({ multiple: input.multiple, types: typesOf(input.accept) })
        emit('pick', await Promise.all(handles.map(fileOf)))
      } catch (error) {
        if ((error as Error).name === 'AbortError') return
        // As in a frame from another origin, or under a company's policy. An input ignores a click during its own.
        isRefused = true
        setTimeout(() => input.click())
      }
    }

    input.addEventListener('click', onClick)
    onBeforeUnmount(() => input.removeEventListener('click', onClick))
    return () => null
  },
})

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
