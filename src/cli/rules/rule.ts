import type { Client } from '../client'

/** One thing that a server must do. Each rule uploads its own files, so it depends on no other rule. */
export interface Rule {
  title: string
  /** Throws `RuleError`. A rule for an optional feature may throw `UnsupportedError`. */
  check(client: Client): Promise<void>
}
