import { isExpiredToken } from '../core/request/response'
import type { Client } from './client'
import { Absent, Broken, Stopped } from './findings'
import type { Answer } from './http'
import { describeAnswer, type Result } from './report'
import { BASIC, OPTIONAL, REQUIRED } from './rules'
import type { Rule } from './rules/rule'
import { sample } from './sample'
import { Hung, type Server } from './server'

/** Tries each rule in turn. */
export async function* checkRules(client: Client): AsyncGenerator<Result> {
  await assertReachable(client)
  let hopeless = false
  for (const rule of [...REQUIRED, ...OPTIONAL]) {
    const result: Result = hopeless ? { rule, verdict: 'skipped' } : await tryRule(rule, client)
    if (result.fault) hopeless = BASIC.includes(rule) || result.fault instanceof Hung
    yield result
  }
}

/** Removes what the check stored, as far as the server lets it. `server` has a patience of its own. */
export async function cleanUp(client: Client, server: Server): Promise<void> {
  try {
    for (const route of [...client.stored]) await client.remove(route, server)
  } catch (error) {
    if (!(error instanceof Hung)) throw error
  }
}

async function tryRule(rule: Rule, client: Client): Promise<Result> {
  try {
    await rule.check(client)
    return { rule, verdict: 'passed' }
  } catch (error) {
    if (error instanceof Absent) return { rule, verdict: 'absent' }
    if (error instanceof Broken) return { rule, verdict: 'FAILED', fault: error }
    throw error
  }
}

/** What is no fault of the protocol gets one line, and not a failure of every rule. */
async function assertReachable(client: Client): Promise<void> {
  const { origin, pathname } = new URL(client.server.urlOf('/uploads'))
  const stop = (said: string): Stopped => new Stopped(`POST ${origin}${pathname}: ${said}`)
  const answer = await client.tryOpen(sample()).catch((error: unknown) => {
    throw error instanceof Hung ? stop(`expected ${error.expected}, and none came.`) : error
  })
  const advice = adviceOn(answer)
  if (advice) throw stop(`${describeAnswer(answer, 100)}. ${advice}`)
}

function adviceOn(answer: Answer): string | undefined {
  const { status, data, headers } = answer
  if (!status) return 'Is the server running, and the URL right?'
  if (isExpiredToken(answer) || status === 403) return 'Sign in with --header "name: value".'
  if (status >= 300 && status < 400)
    return `It leads to ${headers.location}: give the final URL, or sign in with --header.`
  const isPage = status < 300 && typeof data === 'string' && !answer.ok
  if (isPage || [404, 405, 501].includes(status)) return 'Give the URL of the action prop, without /uploads.'
  if (['type', 'too-large', 'refused'].includes(data?.code))
    return 'Let it take .bin files of up to 5 MiB during the check.'
  return undefined
}
