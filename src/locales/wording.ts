import type { UploadLocale } from '../core/locale'

const MOST_NAMED = 5
const SIZE_UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte']

export type TextKey = Exclude<keyof UploadLocale, 'lang'>

/** Texts and figures in one language. */
export interface Wording {
  t(key: TextKey, values?: Record<string, string | number>): string
  size(bytes: number): string
  speed(bytesPerSecond: number): string
  duration(seconds: number): string
  percent(percent: number): string
  list(items: string[], type: 'conjunction' | 'disjunction'): string
  /** The first few, and how many more there are. */
  shortened(items: string[]): string[]
}

/** Fits the names of types into a sentence: English has "an image", and no space parts Chinese or Japanese words. */
function withTypes(text: string, types: string | number | undefined): string {
  if (!types) return text
  return text
    .replace('{types}', () => `${types}`)
    .replace(/not a (?=[aeiou])/, 'not an ')
    .replace(/([\u3041-\u9fff]) (?=[\u3041-\u9fff])/g, '$1')
}

export function createWording(locale: Required<UploadLocale>): Wording {
  // Building a formatter costs far more than using it.
  const formats = new Map<string, Intl.NumberFormat>()
  function number(value: number, unit?: string, maximumFractionDigits = 0): string {
    const key = `${unit} ${maximumFractionDigits}`
    const unitDisplay = unit === 'byte' ? 'long' : 'short'
    const style = unit ? 'unit' : 'decimal'
    if (!formats.has(key)) {
      formats.set(
        key,
        new Intl.NumberFormat(locale.lang, { style, unit, unitDisplay, maximumFractionDigits }),
      )
    }
    return formats.get(key)!.format(value)
  }

  function bytes(count: number, suffix: string, lowestPower: number): string {
    const power = Math.min(Math.max(Math.floor(Math.log2(count) / 10), lowestPower), SIZE_UNITS.length - 1)
    // Intl has only the metric unit, and kB means 1000 bytes.
    return number(count / 1024 ** power, SIZE_UNITS[power] + suffix, power > 2 ? 2 : 1).replace('kB', 'KB')
  }

  const t: Wording['t'] = (key, values = {}) =>
    withTypes(locale[key], values.types).replace(/\{(\w+)\}/g, (placeholder, name: string) => {
      const value = values[name] ?? placeholder
      return typeof value === 'number' ? number(value) : value
    })

  return {
    t,
    shortened(items) {
      const count = items.length - MOST_NAMED
      return count > 0 ? [...items.slice(0, MOST_NAMED), t('andMore', { count })] : items
    },
    size: (count) => bytes(count, '', 0),
    speed: (count) => bytes(count, '-per-second', 1),
    duration(seconds) {
      if (seconds < 90) return number(Math.ceil(seconds), 'second')
      return seconds < 5400 ? number(seconds / 60, 'minute') : number(seconds / 3600, 'hour', 1)
    },
    percent: (percent) => number(percent, 'percent'),
    list: (items, type) => new Intl.ListFormat(locale.lang, { type }).format(items),
  }
}
