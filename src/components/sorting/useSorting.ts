import { nextTick, watch, type Ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { draggingCode } from '../optional-code'
import { useView } from '../view'
import { handleOf, idOf } from './items'
import { indexAfterKey } from './keys'

interface SortingOptions {
  isEnabled(): boolean
  /** The tasks that are rendered. */
  shown(): UploadTask[]
}

/** Lets the items in `scroller` be moved, by dragging and by the keys of their handles. */
export function useSorting(
  scroller: Ref<HTMLElement | undefined>,
  { isEnabled, shown }: SortingOptions,
): void {
  const view = useView()
  const indexOf = (id: number): number => view.tasks.findIndex((task) => task.id === id)
  const listElement = (): HTMLElement | undefined =>
    scroller.value?.firstElementChild as HTMLElement | undefined

  function move(from: number, to: number): void {
    const { name } = view.tasks[from]!
    if (to !== from) view.move(from, to)
    view.announce(view.wording.t('announceMoved', { name, position: to + 1, total: view.tasks.length }))
  }

  async function onKeydown(event: KeyboardEvent): Promise<void> {
    const item = (event.target as Element).parentElement!
    if (event.target !== handleOf(item)) return
    const id = idOf(item)
    const from = indexOf(id)
    const to = indexAfterKey(event.key, from, view.tasks.length, item)
    if (to === undefined) return
    event.preventDefault()
    move(from, to)
    await nextTick()
    if (!item.isConnected) await scrollTo(to)
    const moved = [...(listElement()?.children ?? [])].find((child) => idOf(child) === id)
    if (moved) handleOf(moved)?.focus()
  }

  /** In a long list, an item that went far is rendered only once it is scrolled to. */
  async function scrollTo(index: number): Promise<void> {
    const element = scroller.value
    if (!element) return
    element.scrollTop = (element.scrollHeight * index) / view.tasks.length
    element.dispatchEvent(new Event('scroll'))
    await nextTick()
  }

  watch(
    [() => isEnabled() && listElement(), draggingCode.module],
    ([list, dragging], _before, onCleanup) => {
      if (!list) return
      list.addEventListener('keydown', onKeydown)
      const stopDragging = dragging?.sortByDragging(list, {
        direction: view.cards ? 'horizontal' : 'vertical',
        order: () => shown().map(({ id }) => id),
        indexOf,
        move,
      })
      onCleanup(() => {
        list.removeEventListener('keydown', onKeydown)
        stopDragging?.()
      })
    },
    { flush: 'post' },
  )
}
