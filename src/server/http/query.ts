import { badRequest } from './errors'

/** A parameter that must be there once, and be a count of bytes. */
export function bytesIn(query: URLSearchParams, name: string): number {
  const value = query.getAll(name).join()
  if (!/^\d{1,15}$/.test(value)) throw badRequest(`"${name}" must be a whole number of bytes`)
  return Number(value)
}
