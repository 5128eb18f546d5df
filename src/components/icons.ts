// Icons in the look of Element Plus's. Drawn as lines, they take half the bytes of its outlines.
import { h, type FunctionalComponent } from 'vue'

const LINE = { fill: 'none', stroke: 'currentColor', 'stroke-width': 2 }
const RING = 'M16 3a13 13 0 0 0 0 26 13 13 0 0 0 0-26'
const FLOOR = 'M5 27h22'

function icon(...paths: Record<string, unknown>[]): FunctionalComponent {
  return () =>
    h(
      'svg',
      { viewBox: '0 0 32 32' },
      paths.map((attributes) => h('path', attributes)),
    )
}

/** Takes the lines with round ends, and those with square ones. */
function lineIcon(round: string, square?: string): FunctionalComponent {
  return icon(
    { ...LINE, d: round, 'stroke-linecap': 'round', 'stroke-linejoin': 'round' },
    { ...LINE, d: square },
  )
}

export const Plus = /* @__PURE__ */ lineIcon('M16 4v24M4 16h24')
export const Close = /* @__PURE__ */ lineIcon('m7.4 7.4 17.2 17.2m0-17.2L7.4 24.6')
export const Download = /* @__PURE__ */ lineIcon(FLOOR, 'M16 4v16M6.7 11.4l9.2 9.2 9.2-9.2')
export const Upload = /* @__PURE__ */ lineIcon(FLOOR, 'M16 6v16M6.7 14.6l9.2-9.2 9.2 9.2')
export const Pause = /* @__PURE__ */ lineIcon('M13 12v8m6-8v8', RING)
export const Play = /* @__PURE__ */ lineIcon(
  'M13.5 10.8q0-.9.8-.4l7.8 5.2q.5.4 0 .8l-7.8 5.2q-.8.5-.8-.4z',
  RING,
)
export const Retry = /* @__PURE__ */ lineIcon('M25.5 5.6v4.7h-4.6', 'M27.4 16a11 11 0 1 1-2-6.3')
export const Cloud = /* @__PURE__ */ icon({
  fill: 'currentColor',
  d: 'M17 27v-6h4l-5-6-5 6h4v6H9.5a7.5 7.5 0 0 1-.9-14.9 7.5 7.5 0 0 1 14.8 0 7.5 7.5 0 0 1-.9 14.9z',
})
