import { inject, type InjectionKey } from 'vue'
import type { Wording } from '../locales/wording'

/** What every part of the component reads. It is reactive. */
export interface View {
  readonly wording: Wording
  readonly disabled: boolean
  readonly pictures: boolean
  /** Opens the file picker, where a row has taken the drop zone's place. */
  readonly replace: (() => void) | undefined
}

export const VIEW: InjectionKey<View> = Symbol('chunked-upload')

export function useView(): View {
  return inject(VIEW)!
}
