import { validateHeaderName, validateHeaderValue } from 'node:http'
import { parseArgs } from 'node:util'
import { messageOf } from '../core/error'
import { Stopped } from './findings'
import type { Target } from './http'

export const HELP = `Usage: npx element-plus-chunked-upload check URL [--header "name: value"]...

Tries a server against the native upload protocol. It uploads some small files
named upload-check-*.bin, prints a line for each rule, and removes the files.

  URL           What you give to the action prop, in full, such as
                http://localhost:8000/api/upload
  -H, --header  Sent with each request, such as "Authorization: Bearer TOKEN".
                May be repeated.
  -h, --help    Shows this text.

Exit status: 0 if no rule failed, 1 if one did, 2 if the check could not be made.`

const OPTIONS = {
  header: { type: 'string', short: 'H', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const

/** The server to check, or nothing if help was asked for. */
export function parseArguments(args: string[]): Target | undefined {
  try {
    const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true })
    if (values.help) return undefined
    const [command, url, ...more] = positionals
    if (command !== 'check') throw new Error('The only command is "check URL"')
    if (!url || more.length) throw new Error('"check" takes one URL, and each header needs quotes around it')
    return { url: parseUrl(url), headers: parseHeaders(values.header ?? []) }
  } catch (error) {
    throw new Stopped(`${messageOf(error).split('. ')[0]}. See --help.`)
  }
}

function parseUrl(text: string): URL {
  if (!URL.canParse(text) || !/^https?:$/.test(new URL(text).protocol))
    throw new Error('The URL must be whole, and begin with http:// or https://')
  return Object.assign(new URL(text), { hash: '' })
}

function parseHeaders(lines: string[]): Record<string, string> {
  const headers = new Headers()
  for (const [index, line] of lines.entries()) {
    const [name = '', value] = line.split(/:(.*)/s).map((part) => part.trim())
    try {
      validateHeaderName(name)
      validateHeaderValue(name, value!)
      headers.append(name, value!)
    } catch {
      // Not quoted, since it may hold a secret.
      throw new Error(`Header ${index + 1} must look like "name: value", in Latin letters on one line`)
    }
  }
  return Object.fromEntries(headers)
}
