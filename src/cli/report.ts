import type { Broken } from './findings'
import type { Answer, Request } from './http'
import type { Rule } from './rules/rule'

const LONGEST_QUOTE = 400
const INDENT = ' '.repeat(9)

export interface Result {
  rule: Rule
  verdict: 'passed' | 'FAILED' | 'absent' | 'skipped'
  fault?: Broken
}

/** A server's text must not move the cursor, start a line or turn the writing around. */
export function printable(line: string): string {
  return line.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (sign) => `\\u{${sign.codePointAt(0)!.toString(16)}}`)
}

export function linesOf({ rule, verdict, fault }: Result): string[] {
  const line = `${verdict.padEnd(INDENT.length)}${verdict === 'absent' ? '(optional) ' : ''}${rule.says}`
  if (!fault) return [line]
  return [
    line,
    `${INDENT}sent      ${describeRequest(fault.answer.request)}`,
    `${INDENT}expected  ${shorten(fault.expected)}`,
    `${INDENT}received  ${fault.received ?? describeAnswer(fault.answer)}`,
  ]
}

export function summaryOf(results: Result[]): string {
  const count = (wanted: Result['verdict']): number =>
    results.filter(({ verdict }) => verdict === wanted).length
  const skipped = count('skipped') ? `, ${count('skipped')} skipped after that failure` : ''
  return `${count('passed')} passed, ${count('FAILED')} failed${skipped}, ${count('absent')} optional and absent.`
}

export function leftoversOf(routes: Set<string>): string[] {
  if (!routes.size) return []
  const lines = [...routes].map((route) => `  ${shorten(route)}`)
  return ['The server did not remove these on DELETE. Their names begin with upload-check-.', ...lines]
}

export function describeAnswer({ status, data, bytes }: Answer, longest?: number): string {
  if (!status) return `no answer (${shorten(String(data).trim(), longest)})`
  const text = bytes.toString()
  const title = /<title>([^<]*)/i.exec(text)?.[1]
  const body = typeof data === 'string' && title ? `a page titled "${title}"` : text
  return `${status} ${shorten(body.replace(/\s+/g, ' ').trim(), longest) || 'with no body'}`
}

/** Without the headers and the URL's own query, which may hold secrets. */
function describeRequest({ method, url, body }: Request): string {
  const { pathname, searchParams } = new URL(url)
  const offset = searchParams.has('offset') ? `?offset=${searchParams.get('offset')}` : ''
  const content = Buffer.isBuffer(body) ? `with ${body.length} bytes` : (JSON.stringify(body) ?? '')
  return shorten(`${method} ${pathname}${offset} ${content}`.trim())
}

function shorten(text: string, longest = LONGEST_QUOTE): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text
}
