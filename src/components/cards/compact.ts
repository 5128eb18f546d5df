import type { InjectionKey, Ref } from 'vue'

/** True while a list's cards are too small or too round for a caption and buttons. Those then lie in a panel. */
export const IS_COMPACT: InjectionKey<Readonly<Ref<boolean>>> = Symbol('chunked-upload compact')
