import type { Client } from '../client'

/** One thing that a server does. Each has files of its own, and so stands alone. */
export interface Rule {
  says: string
  /** Throws `Broken`. A rule for an optional part may throw `Absent`. */
  check(client: Client): Promise<unknown>
}
