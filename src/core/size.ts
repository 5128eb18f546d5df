import type { Size } from './types'

export const KiB = 1024
export const MiB = 1024 * KiB
export const GiB = 1024 * MiB

const SIZE = /^(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?)?(?:b|bytes?)?$/i

/** The bytes that a size stands for. `name` is the prop or option to blame. */
export function parseSize(size: Size, name: string): number {
  const bytes = typeof size === 'string' ? parseText(size) : size
  if (typeof bytes === 'number' && bytes >= 0) return Math.floor(bytes)
  throw new TypeError(`"${name}" must be bytes or text such as "2GB", not "${String(size)}"`)
}

export function parseOptionalSize(size: Size | null | undefined, name: string): number | undefined {
  return size == null || size === '' ? undefined : parseSize(size, name)
}

function parseText(text: string): number {
  const [, amount, unit] = SIZE.exec(text.trim()) ?? []
  const power = unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0
  return Number(amount) * KiB ** power
}
