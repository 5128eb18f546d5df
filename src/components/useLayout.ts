import { computed, ref, type ComputedRef, type Ref } from 'vue'
import type { UploadTask } from '../core/types'

interface LayoutOptions {
  tasks: Readonly<Ref<UploadTask[]>>
  limits: Readonly<Ref<{ multiple: boolean; limit: number }>>
  cards: Readonly<Ref<boolean>>
}

interface Layout {
  /** A field for one file has that file. */
  isFilled: ComputedRef<boolean>
  hidesPicker: ComputedRef<boolean>
  /** The filter that the summary offers. */
  onlyFailed: Ref<boolean>
  /** The tasks that have a row or a card. */
  listed: ComputedRef<UploadTask[]>
}

/** Decides which tasks the field shows, and whether there is room for the picker. */
export function useLayout({ tasks, limits, cards }: LayoutOptions): Layout {
  const onlyFailed = ref(false)
  const isFilled = computed(() => !limits.value.multiple && tasks.value.some((task) => task.result))

  const hidesPicker = computed(() => {
    if (!cards.value) return isFilled.value
    const limit = limits.value.multiple ? limits.value.limit : 1
    // Spares a long list the count below.
    if (tasks.value.length < limit) return false
    return tasks.value.filter((task) => !task.error).length >= limit
  })

  const listed = computed(() => {
    const all = tasks.value
    if (onlyFailed.value) return all.filter((task) => task.error)
    // A new avatar takes the old one's place at once, and gives it back if it fails.
    const isBeingReplaced = cards.value && isFilled.value && all.some((task) => !task.result && !task.error)
    return isBeingReplaced ? all.filter((task) => !task.result) : all
  })

  return { isFilled, hidesPicker, onlyFailed, listed }
}
