import { HELP, parseArguments } from './arguments'
import { checkRules } from './check'
import { Client } from './client'
import { FatalError, TimeoutError } from './errors'
import type { Target } from './http'
import { probeServer } from './probe'
import { escapeControls, formatLeftovers, formatResult, formatSummary, type Result } from './report'
import { Server } from './server'

// As long as the component waits for a silent server.
const TIMEOUT_MS = 30_000
const CLEAN_UP_TIMEOUT_MS = 10_000

const EXIT_OK = 0
const EXIT_RULE_FAILED = 1
const EXIT_NOT_CHECKED = 2

export interface CommandOptions {
  print(text: string): void
  /** Stops the check, which still removes what it stored. */
  signal?: AbortSignal
  /** Milliseconds for each request. */
  timeout?: number
}

/** Runs the command line, and returns the exit status. */
export async function runCommand(args: string[], options: CommandOptions): Promise<number> {
  try {
    const target = parseArguments(args)
    if (target) return await check(target, options)
    options.print(HELP)
    return EXIT_OK
  } catch (error) {
    if (!(error instanceof FatalError)) throw error
    options.print(escapeControls(error.message))
    return EXIT_NOT_CHECKED
  }
}

async function check(
  target: Target,
  { print, signal, timeout = TIMEOUT_MS }: CommandOptions,
): Promise<number> {
  function printLines(lines: string[]): void {
    for (const line of lines) print(escapeControls(line))
  }

  const client = new Client(new Server(target, timeout, signal))
  const results: Result[] = []
  try {
    await probeServer(client)
    for await (const result of checkRules(client)) {
      results.push(result)
      printLines(formatResult(result))
    }
    printLines(['', formatSummary(results)])
  } finally {
    // Without the signal, so that the clean-up also runs after an interruption.
    const server = new Server(target, Math.min(timeout, CLEAN_UP_TIMEOUT_MS))
    await cleanUp(client, server)
    printLines(formatLeftovers(client.createdRoutes))
  }
  const hasFailure = results.some(({ status }) => status === 'FAILED')
  return hasFailure ? EXIT_RULE_FAILED : EXIT_OK
}

/** Removes what the check stored, until a request times out. */
async function cleanUp(client: Client, server: Server): Promise<void> {
  try {
    for (const route of [...client.createdRoutes]) await client.remove(route, server)
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error
  }
}
