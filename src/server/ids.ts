import { createHash, randomBytes } from 'node:crypto'

export function newId(): string {
  return randomBytes(16).toString('hex')
}

/** Stands for the values in a path or key, whatever a client has put in them. */
export function idOf(...values: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32)
}

export function isId(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{32}$/.test(value)
}
