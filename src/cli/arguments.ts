import { validateHeaderName, validateHeaderValue } from 'node:http'
import { parseArgs } from 'node:util'
import { messageOf } from '../core/error'
import { FatalError } from './errors'
import type { Target } from './http'

export const HELP = `Usage: npx element-plus-chunked-upload check URL [--header "name: value"]...

Tests a server against the native upload protocol. It uploads some small files
named upload-check-*.bin, prints a line for each rule, and removes the files.

  URL           What you give to the action prop, in full, such as
                http://localhost:8000/api/upload
  -H, --header  Sent with each request, such as "Authorization: Bearer TOKEN".
                May be repeated.
  -h, --help    Shows this text.

Exit status: 0 if no rule failed, 1 if one did, 2 if the check could not run.`

const OPTIONS = {
  header: { type: 'string', short: 'H', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const

/** The server to check, or `undefined` for `--help`. */
export function parseArguments(args: string[]): Target | undefined {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true })
    if (values.help) return undefined
    const [command, url, ...extra] = positionals
    if (command !== 'check') throw new Error('The only command is "check URL"')
    if (!url || extra.length > 0) {
      throw new Error('"check" takes one URL, and each header needs quotes around it')
    }
    return { url: parseUrl(url), headers: parseHeaders(values.header ?? []) }
  } catch (error) {
    // The rest of a message from `parseArgs` is advice that does not apply here.
    const [firstSentence] = messageOf(error).split('. ')
    throw new FatalError(`${firstSentence}. See --help.`)
  }
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new Error('The URL must be absolute, and begin with http:// or https://')
  }
  url.hash = ''
  return url
}

function parseHeaders(lines: string[]): Record<string, string> {
  const headers = new Headers()
  for (const [index, line] of lines.entries()) {
    try {
      const [name, value] = parseHeader(line)
      headers.append(name, value)
    } catch {
      // The line is not quoted, since it may contain a secret.
      throw new Error(`Header ${index + 1} must look like "name: value", in Latin letters on one line`)
    }
  }
  return Object.fromEntries(headers)
}

function parseHeader(line: string): [name: string, value: string] {
  const colon = line.indexOf(':')
  if (colon === -1) throw new Error('The colon is missing')
  const name = line.slice(0, colon).trim()
  const value = line.slice(colon + 1).trim()
  validateHeaderName(name)
  validateHeaderValue(name, value)
  return [name, value]
}
