import { inject, type InjectionKey } from 'vue'
import type { UploadTask } from '../core/types'
import type { Wording } from '../locales/wording'
import type { ChunkedUploadProps } from './props'

/** What every part of the component reads. It is reactive. */
export interface View {
  readonly wording: Wording
  /** Also true for a field that is `readonly`. */
  readonly disabled: boolean
  /** With the app's defaults. */
  readonly props: ChunkedUploadProps
  readonly cards: boolean
  readonly hasThumbnails: boolean
  /** The panel has no `resolve-url`, without which a link to a private file would fail. */
  readonly hidesLinks?: boolean
  readonly tasks: UploadTask[]
  /** Opens the file picker, where a row has taken the drop zone's place. */
  readonly replace: (() => void) | undefined
  readonly hasPreviewListener: boolean
  emitPreview(task: UploadTask, event: MouseEvent): void
  announce(text: string): void
  move(from: number, to: number): void
}

export const VIEW: InjectionKey<View> = Symbol('chunked-upload')

export function useView(): View {
  return inject(VIEW)!
}
