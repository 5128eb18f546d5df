import type { RuleError } from './errors'
import type { HttpRequest, HttpResponse } from './http'
import type { Rule } from './rules/rule'

const MAX_QUOTE_LENGTH = 400
const PROTOCOL_PARAMETERS = ['offset', 'size']
const STATUS_WIDTH = 9
const INDENT = ' '.repeat(STATUS_WIDTH)

export interface Result {
  rule: Rule
  status: 'passed' | 'FAILED' | 'absent' | 'skipped'
  error?: RuleError
}

/** A server's text must not move the cursor, start a line or change the writing direction. */
export function escapeControls(line: string): string {
  return line.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) => {
    const hex = character.codePointAt(0)!.toString(16)
    return `\\u{${hex}}`
  })
}

export function formatResult({ rule, status, error }: Result): string[] {
  const title = status === 'absent' ? `(optional) ${rule.title}` : rule.title
  const line = status.padEnd(STATUS_WIDTH) + title
  if (!error) return [line]
  return [
    line,
    `${INDENT}sent      ${describeRequest(error.response.request)}`,
    `${INDENT}expected  ${truncate(error.expected)}`,
    `${INDENT}received  ${error.received ?? describeResponse(error.response)}`,
  ]
}

export function formatSummary(results: Result[]): string {
  const counts = { passed: 0, FAILED: 0, absent: 0, skipped: 0 }
  for (const { status } of results) counts[status] += 1

  const parts = [`${counts.passed} passed`, `${counts.FAILED} failed`]
  if (counts.skipped > 0) parts.push(`${counts.skipped} skipped after that failure`)
  parts.push(`${counts.absent} optional and absent`)
  return `${parts.join(', ')}.`
}

export function formatLeftovers(routes: Set<string>): string[] {
  if (routes.size === 0) return []
  const lines = [...routes].map((route) => `  ${truncate(route)}`)
  return ['The server did not remove these on DELETE. Their names begin with upload-check-.', ...lines]
}

export function describeResponse({ status, data, bytes }: HttpResponse, maxLength?: number): string {
  if (status === 0) return `no response (${truncate(String(data).trim(), maxLength)})`
  const text = bytes.toString()
  const title = /<title>([^<]*)/i.exec(text)?.[1]
  const body = typeof data === 'string' && title ? `a page titled "${title}"` : text
  const oneLine = body.replace(/\s+/g, ' ').trim()
  if (!oneLine) return `${status} with no body`
  return `${status} ${truncate(oneLine, maxLength)}`
}

/** Leaves out the headers and the URL's own query, which may contain secrets. */
function describeRequest({ method, url, body }: HttpRequest): string {
  const { pathname, searchParams } = new URL(url)
  let text = `${method} ${pathname}`
  const query = new URLSearchParams([...searchParams].filter(([name]) => PROTOCOL_PARAMETERS.includes(name)))
  if (query.size > 0) text += `?${query}`
  if (Buffer.isBuffer(body)) text += ` with ${body.length} bytes`
  else if (body) text += ` ${JSON.stringify(body)}`
  return truncate(text)
}

function truncate(text: string, maxLength = MAX_QUOTE_LENGTH): string {
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text
}
