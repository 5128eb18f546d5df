import { HELP, parseArguments } from './arguments'
import { checkRules, cleanUp } from './check'
import { Client } from './client'
import { Stopped } from './findings'
import type { Target } from './http'
import { leftoversOf, linesOf, printable, summaryOf, type Result } from './report'
import { Server } from './server'

// As long as the component waits for a silent server.
const PATIENCE_MS = 30_000
const CLEAN_UP_PATIENCE_MS = 10_000

export interface Terminal {
  print(text: string): void
  /** Stops the check, which still removes what it stored. */
  signal?: AbortSignal
  /** Milliseconds for each request. */
  patience?: number
}

/** Runs the command line, and gives the exit status. */
export async function runCommand(args: string[], terminal: Terminal): Promise<number> {
  try {
    const target = parseArguments(args)
    if (target) return await check(target, terminal)
    terminal.print(HELP)
    return 0
  } catch (error) {
    if (!(error instanceof Stopped)) throw error
    terminal.print(printable(error.message))
    return 2
  }
}

async function check(target: Target, { print, signal, patience = PATIENCE_MS }: Terminal): Promise<number> {
  const show = (lines: string[]): void => lines.forEach((line) => print(printable(line)))
  const client = new Client(new Server(target, patience, signal))
  const results: Result[] = []
  try {
    for await (const result of checkRules(client)) {
      results.push(result)
      show(linesOf(result))
    }
    show(['', summaryOf(results)])
  } finally {
    await cleanUp(client, new Server(target, Math.min(patience, CLEAN_UP_PATIENCE_MS)))
    show(leftoversOf(client.stored))
  }
  return results.some(({ fault }) => fault) ? 1 : 0
}
