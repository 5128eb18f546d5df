import type { UploadLocale } from '../core/locale'
import { KiB } from '../core/size'

const MOST_NAMED = 5
// Up to these, a duration is given in seconds, and then in minutes.
const MAX_SECONDS = 90
const MAX_MINUTES = 90
const SIZE_UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte']

export type TextKey = Exclude<keyof UploadLocale, 'lang'>

/** Texts and figures in one language. */
export interface Wording<Key extends string = TextKey> {
  /** The texts that it was made from. */
  texts: Required<UploadLocale>
  t(key: Key, values?: Record<string, string | number>): string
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

/** `locale` may have more texts than the field's. */
export function createWording<More extends string = never>(
  locale: Required<UploadLocale> & Record<More, string>,
): Wording<TextKey | More> {
  // Building a formatter costs far more than using it.
  const formats = new Map<string, Intl.NumberFormat>()

  function formatNumber(value: number, unit?: string, maximumFractionDigits = 0): string {
    const key = `${unit} ${maximumFractionDigits}`
    let format = formats.get(key)
    if (!format) {
      const style = unit ? 'unit' : 'decimal'
      const unitDisplay = unit === 'byte' ? 'long' : 'short'
      format = new Intl.NumberFormat(locale.lang, { style, unit, unitDisplay, maximumFractionDigits })
      formats.set(key, format)
    }
    return format.format(value)
  }

  function formatBytes(count: number, unitSuffix: string, smallestUnit: string): string {
    const fittingPower = Math.floor(Math.log2(count) / Math.log2(KiB))
    const power = Math.min(Math.max(fittingPower, SIZE_UNITS.indexOf(smallestUnit)), SIZE_UNITS.length - 1)
    const fractionDigits = power >= SIZE_UNITS.indexOf('gigabyte') ? 2 : 1
    const text = formatNumber(count / KiB ** power, SIZE_UNITS[power] + unitSuffix, fractionDigits)
    // Intl has only the metric unit, and kB means 1000 bytes.
    return text.replace('kB', 'KB')
  }

  function t(key: TextKey | More, values: Record<string, string | number> = {}): string {
    const text = withTypes(locale[key], values.types)
    return text.replace(/\{(\w+)\}/g, (placeholder, name: string) => {
      const value = values[name] ?? placeholder
      return typeof value === 'number' ? formatNumber(value) : value
    })
  }

  return {
    texts: locale,
    t,
    shortened(items) {
      const count = items.length - MOST_NAMED
      return count > 0 ? [...items.slice(0, MOST_NAMED), t('andMore', { count })] : items
    },
    size: (count) => formatBytes(count, '', 'byte'),
    speed: (count) => formatBytes(count, '-per-second', 'kilobyte'),
    duration(seconds) {
      if (seconds < MAX_SECONDS) return formatNumber(Math.ceil(seconds), 'second')
      const minutes = seconds / 60
      if (minutes < MAX_MINUTES) return formatNumber(minutes, 'minute')
      return formatNumber(minutes / 60, 'hour', 1)
    },
    percent: (percent) => formatNumber(percent, 'percent'),
    list: (items, type) => new Intl.ListFormat(locale.lang, { type }).format(items),
  }
}
