import { computed, ref, useSlots, type ComputedRef, type Ref } from 'vue'
import type { UploadTask } from '../core/types'
import type { ChunkedUploadProps } from './props'

interface LayoutOptions {
  tasks: Readonly<Ref<UploadTask[]>>
  limits: Readonly<Ref<{ multiple: boolean; limit: number }>>
  props: ChunkedUploadProps
}

interface Layout {
  cards: ComputedRef<boolean>
  hasList: ComputedRef<boolean>
  /** A function, because slots are not reactive. */
  hasDropZone(): boolean
  /** For the root. */
  layoutClasses(): Record<string, boolean>
  /** A field for one file shows that file. */
  isFilled: ComputedRef<boolean>
  hidesPicker: ComputedRef<boolean>
  /** The filter that the summary offers. */
  onlyFailed: Ref<boolean>
  /** The tasks that have a row or a card. */
  listed: ComputedRef<UploadTask[]>
}

/** Decides which tasks the field shows, and whether there is room for the picker. */
export function useLayout({ tasks, limits, props }: LayoutOptions): Layout {
  const slots = useSlots()
  const cards = computed(() => props.listType === 'picture-card')
  const hasList = computed(() => props.showFileList ?? true)
  const onlyFailed = ref(false)
  const isFilled = computed(
    () => hasList.value && !limits.value.multiple && tasks.value.some((task) => task.result),
  )

  const hidesPicker = computed(() => {
    if (!hasList.value) return false
    if (!cards.value) return isFilled.value
    const limit = limits.value.multiple ? limits.value.limit : 1
    // Spares a long list the count below.
    if (tasks.value.length < limit) return false
    return tasks.value.filter((task) => !task.error).length >= limit
  })

  const listed = computed(() => {
    if (!hasList.value) return []
    const all = tasks.value
    if (onlyFailed.value) return all.filter((task) => task.error)
    // A new avatar takes the old one's place at once, and gives it back if it fails.
    const isBeingReplaced = cards.value && isFilled.value && all.some((task) => !task.result && !task.error)
    return isBeingReplaced ? all.filter((task) => !task.result) : all
  })

  function hasDropZone(): boolean {
    if (cards.value) return false
    return props.drag ?? (hasList.value && !slots.trigger)
  }

  function layoutClasses(): Record<string, boolean> {
    return {
      'is-filled': isFilled.value,
      'is-cards': cards.value,
      'is-avatar': cards.value && !limits.value.multiple,
      'is-bare': !hasList.value && !hasDropZone(),
    }
  }

  return { cards, hasList, hasDropZone, layoutClasses, isFilled, hidesPicker, onlyFailed, listed }
}
