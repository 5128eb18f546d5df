import type { HttpResponse } from './http'

/** A response is not what the component needs. */
export class RuleError extends Error {
  constructor(
    readonly response: HttpResponse,
    readonly expected: string,
    /** What to print in place of the response. */
    readonly received?: string,
  ) {
    super(expected)
  }
}

/** No final response came within the timeout. */
export class TimeoutError extends RuleError {}

/** The server does not have an optional feature. */
export class UnsupportedError extends Error {}

/** The check cannot start or continue. The user sees only the message. */
export class FatalError extends Error {}

export function assertResponse(
  condition: unknown,
  response: HttpResponse,
  expected: string,
): asserts condition {
  if (!condition) throw new RuleError(response, expected)
}

export function assertSupported(condition: unknown): asserts condition {
  if (!condition) throw new UnsupportedError()
}
