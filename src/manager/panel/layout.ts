import { shallowReactive } from 'vue'
import type { UploadManager } from '../types'

export interface Offset {
  x: number
  y: number
}

/** How the user has arranged the panel. */
export interface Layout {
  /** `undefined` until the user has chosen. */
  isCollapsed: boolean | undefined
  /** From the place that the styles give it. */
  offset: Offset
}

const layouts = new WeakMap<UploadManager, Layout>()

/** It lasts as long as the manager, and so through a change of the app's layout. */
export function layoutOf(manager: UploadManager): Layout {
  const layout = layouts.get(manager) ?? shallowReactive({ isCollapsed: undefined, offset: { x: 0, y: 0 } })
  layouts.set(manager, layout)
  return layout
}
