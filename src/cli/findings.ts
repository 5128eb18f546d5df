import type { Answer } from './http'

/** The answer is not what the component needs. */
export class Broken extends Error {
  constructor(
    readonly answer: Answer,
    readonly expected: string,
    /** What to show in place of the answer itself. */
    readonly received?: string,
  ) {
    super(expected)
  }
}

/** The server does not have an optional part. */
export class Absent extends Error {}

/** The check cannot begin or go on. The message is all that the person gets to read. */
export class Stopped extends Error {}

export function demand(holds: unknown, answer: Answer, expected: string): asserts holds {
  if (!holds) throw new Broken(answer, expected)
}

export function offered(holds: unknown): asserts holds {
  if (!holds) throw new Absent()
}
