import type { InjectionKey, Ref } from 'vue'

const LEAST_SIDE_PX = 96
const MOST_RADIUS_PX = 20

/** In pixels. */
export interface CardShape {
  shortSide: number
  radius: number
}

/** False if a caption and buttons would not fit, or the corners would cut them off. */
export function hasRoom({ shortSide, radius }: CardShape): boolean {
  return shortSide >= LEAST_SIDE_PX && radius <= MOST_RADIUS_PX
}

/** True while a list's cards are too small or too round for a caption and buttons. Those then lie in a panel. */
export const IS_COMPACT: InjectionKey<Readonly<Ref<boolean>>> = Symbol('chunked-upload compact')
