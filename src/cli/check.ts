import type { Client } from './client'
import { RuleError, TimeoutError, UnsupportedError } from './errors'
import type { Result } from './report'
import { BASIC, OPTIONAL, REQUIRED } from './rules'
import type { Rule } from './rules/rule'

/** Checks each rule in turn. After a timeout, or a failure of a basic rule, it skips the rest. */
export async function* checkRules(client: Client): AsyncGenerator<Result> {
  let skipRest = false
  for (const rule of [...REQUIRED, ...OPTIONAL]) {
    if (skipRest) {
      yield { rule, status: 'skipped' }
      continue
    }
    const result = await checkRule(rule, client)
    if (result.error) skipRest = BASIC.includes(rule) || result.error instanceof TimeoutError
    yield result
  }
}

async function checkRule(rule: Rule, client: Client): Promise<Result> {
  try {
    await rule.check(client)
    return { rule, status: 'passed' }
  } catch (error) {
    if (error instanceof UnsupportedError) return { rule, status: 'absent' }
    if (error instanceof RuleError) return { rule, status: 'FAILED', error }
    throw error
  }
}
