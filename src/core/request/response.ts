import { UploadError, type UploadErrorCode } from '../error'
import { isObject, parseBody, unwrapped, type Body } from './json'
import { examine } from './second-look'
import type { Connection, TransportRequestConfig, TransportResponse } from './types'

const LONGEST_QUOTE = 300
const HTML_DOCUMENT =
  /^\s*(<!--.*?-->\s*|<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|form|script|meta)\b/is
const SUCCESS_CODE = /^(0+|200|20000)$/
const CODE_OF_STATUS: Record<number, UploadErrorCode> = {
  401: 'unauthorized',
  403: 'unauthorized',
  413: 'too-large',
  507: 'no-space',
}

/** A response, and what a second look at it has found. */
export interface Answer {
  response: TransportResponse
  /** True if the body had to be dug out of what PHP printed. */
  isDugOut?: boolean
  /** A line that proves a failure. */
  fault?: string
  /** A line that counts as a failure, unless `is-success` is there to judge the JSON. */
  doubt?: string
  /** The settings to look at if this is a failure. */
  advice?: string
  /** True if the JSON has a sign of failure beyond the fixed rule. */
  looksFailed?: boolean
  /** The server's message, also under a rarer name. */
  said?: string
  /** Called when the JSON is refused without `is-success`. */
  hint?(): void
}

interface Rules {
  isSuccess: Connection['isSuccess']
  isCheck: boolean | undefined
  validateStatus: TransportRequestConfig['validateStatus']
}

/** Parses the answer to a request of `bodySize` bytes. */
export function readAnswer(unparsed: TransportResponse, bodySize: number): Answer {
  const response = { ...unparsed, data: parseBody(unparsed.data) }
  const text = typeof unparsed.data === 'string' ? unparsed.data : ''
  return examine(response, text, bodySize)
}

/** Throws unless the answer is a success, by its status and then by its body. */
export function judge(answer: Answer, { isSuccess, isCheck, validateStatus }: Rules): void {
  const { response, fault, doubt, advice } = answer
  const { status, data } = response
  const body = unwrapped(data)
  function fail(code: UploadErrorCode = 'server', said = fault ?? answer.said ?? doubt): never {
    const text = shortened(said ?? quote(response))
    throw new UploadError(code, advice ? `${text}; ${advice}` : text, { status, cause: response })
  }

  if (!(validateStatus ?? isOk)(status)) fail(CODE_OF_STATUS[status])
  if (!isOk(status)) return
  if (fault) fail()
  if (isObject(body) && (isSuccess ? !isSuccess(body) : isFailure(body, answer, isCheck))) {
    if (!isSuccess) answer.hint?.()
    fail(isExpiredToken(response) ? 'unauthorized' : 'server')
  }
  if (doubt && !(isSuccess && isObject(body))) fail('server', doubt)
  if (isHtml(data)) fail('unauthorized')
}

function isFailure(body: Body, { response, isDugOut, looksFailed }: Answer, isCheck?: boolean): boolean {
  // In JSON that had to be dug out or unwrapped, the code is only a sign, which a named file outweighs.
  const code = isDugOut || body !== response.data ? 0 : (body.code ?? 0)
  return (
    body.success === false || !!body.error || !SUCCESS_CODE.test(String(code)) || (!isCheck && !!looksFailed)
  )
}

export function isExpiredToken({ status, data }: TransportResponse): boolean {
  const body = unwrapped(data)
  return status === 401 || String(body?.code ?? body?.Code) === '401'
}

/** An error that quotes the server. Also for an answer that is not what the protocol promises. */
export function responseError(response: TransportResponse, code: UploadErrorCode = 'server'): UploadError {
  return new UploadError(code, shortened(quote(response)), { status: response.status, cause: response })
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
  return said ?? `HTTP ${status} ${body}`
}

function shortened(text: string): string {
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text.trim()
}

function isOk(status: number): boolean {
  return status >= 200 && status < 300
}

function isHtml(data: unknown): data is string {
  return typeof data === 'string' && HTML_DOCUMENT.test(data.slice(0, 2000))
}
