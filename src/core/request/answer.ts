import { UploadError, type UploadErrorCode } from '../error'
import type { Connection, TransportResponse } from './types'

const LONGEST_QUOTE = 300
const SUCCESS_CODES = /^(0+|200|20000)$/
const HTML_DOCUMENT =
  /^\s*(<!--.*?-->\s*|<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|form|script|meta)\b/is
const CODE_OF_STATUS: Record<number, UploadErrorCode> = {
  401: 'unauthorized',
  403: 'unauthorized',
  413: 'too-large',
  507: 'no-space',
}

/** JSON if the text is JSON, whatever its label. An id too long for a number stays text. */
export function parseBody(text: unknown): unknown {
  if (typeof text !== 'string') return text
  try {
    return JSON.parse(text, (_name, value: unknown, context?: { source?: string }) =>
      Number.isInteger(value) && !Number.isSafeInteger(value) ? (context?.source ?? value) : value,
    )
  } catch {
    return text
  }
}

/** Throws unless the answer is a success, by its status and then by its body. */
export function judge(
  response: TransportResponse,
  isSuccess: Connection['isSuccess'],
  validateStatus: (status: number) => boolean = isOk,
): void {
  const { status, data } = response
  if (!validateStatus(status)) throw answerError(response, CODE_OF_STATUS[status])
  if (!isOk(status)) return
  if (isHtml(data)) throw answerError(response, 'unauthorized')
  if (typeof data === 'object' && data && !(isSuccess ?? isSuccessEnvelope)(data)) {
    throw answerError(response, isExpiredToken(response) ? 'unauthorized' : 'server')
  }
}

export function isExpiredToken({ status, data }: TransportResponse): boolean {
  return status === 401 || String(data?.code) === '401'
}

/** An error that quotes the server. Also for an answer that is not what the protocol promises. */
export function answerError(response: TransportResponse, code: UploadErrorCode = 'server'): UploadError {
  return new UploadError(code, quote(response), { status: response.status, cause: response })
}

function quote({ status, data }: TransportResponse): string {
  const said = [data?.msg, data?.message, data?.error?.message, data?.error].find(
    (text) => typeof text === 'string' && text.trim(),
  )
  const body = isHtml(data)
    ? (/<title>([^<]*)/i.exec(data)?.[1] ?? '')
    : typeof data === 'string'
      ? data
      : (JSON.stringify(data) ?? '')
  const text: string = said ?? `HTTP ${status} ${body}`
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text.trim()
}

function isSuccessEnvelope(body: Record<string, unknown>): boolean {
  return body.success !== false && !body.error && (body.code == null || SUCCESS_CODES.test(String(body.code)))
}

function isOk(status: number): boolean {
  return status >= 200 && status < 300
}

function isHtml(data: unknown): data is string {
  return typeof data === 'string' && HTML_DOCUMENT.test(data.slice(0, 2000))
}
