import { hash, randomUUID } from 'node:crypto'

/** Has 122 random bits. Node makes UUIDs in bulk, so they cost far less than `randomBytes`. */
export function newId(): string {
  return randomUUID().replaceAll('-', '')
}

/** Stands for the values in a path or key, whatever a client has put in them. */
export function idOf(...values: unknown[]): string {
  return hash('sha256', JSON.stringify(values)).slice(0, 32)
}

export function isId(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{32}$/.test(value)
}
