import { inspect } from 'node:util'
import type { UploadErrorCode } from '../../core/error'
import type { Logger } from '../logger'

type Code = UploadErrorCode | 'bad-request' | 'not-found' | 'incomplete' | 'conflict'

// Not by `instanceof`: after a hot reload, a store is shared with another copy of this module.
const BRAND = Symbol.for('element-plus-chunked-upload/HttpError')

const MINUTE_MS = 60_000
const fullDiskLoggedAt = new WeakMap<Logger, number>()

/** A failure whose message is fit for the client. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly code: Code,
    message: string,
  ) {
    super(message)
    Object.defineProperty(this, BRAND, { value: true })
  }
}

function isHttpError(error: unknown): error is HttpError {
  return BRAND in Object(error)
}

export const badRequest = (message: string): HttpError => new HttpError(400, 'bad-request', message)

export const notFound = (what: string): HttpError => new HttpError(404, 'not-found', `No such ${what}`)

export const noSpace = (): HttpError => new HttpError(507, 'no-space', 'Not enough free space')

export const noContent = (): HttpError => new HttpError(409, 'incomplete', 'The content has to be sent')

export const unavailable = (message: string): HttpError => new HttpError(503, 'server', message)

// Not 403, on which many apps sign the user out.
export const refusal = (message: string): HttpError => new HttpError(422, 'refused', message)

/** What stands in place of a result, where one file of many fails alone. */
export interface Failure {
  error: unknown
}

export const failure = (error: unknown): Failure => ({ error })

export function isRefusal(error: unknown): boolean {
  return isHttpError(error) && error.code === 'refused'
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '')
}

export function isNoSpace(error: unknown): boolean {
  return hasCode(error, 'no-space', 'ENOSPC', 'EDQUOT', 'EFBIG')
}

/** Anything unforeseen is logged, and reaches the client without its paths and stack. */
export function toHttpError(logger: Logger, error: unknown): HttpError {
  const isFull = isNoSpace(error)
  if (isFull || !isHttpError(error)) logFailure(logger, error)
  if (isHttpError(error)) return error
  return isFull ? noSpace() : new HttpError(500, 'server', 'Internal server error')
}

export function logFailure(logger: Logger, error: unknown): void {
  if (isNoSpace(error)) logFullDisk(logger, error as Error)
  else logger.error(inspect(error))
}

/** At most once a minute, since each file of each request may meet it. */
function logFullDisk(logger: Logger, { message }: Error): void {
  const loggedAt = fullDiskLoggedAt.get(logger) ?? -Infinity
  if (performance.now() - loggedAt < MINUTE_MS) return
  fullDiskLoggedAt.set(logger, performance.now())
  logger.warn(`The disk is full, or too full for an upload: ${message}`)
}
