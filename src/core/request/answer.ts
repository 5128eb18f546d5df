import { loaded, UploadError, type UploadErrorCode } from '../error'
import { isFailure, messageIn } from './envelope'
import { isObject, looseFields, parseBody, unwrapped } from './json'
import type { Connection, TransportRequestConfig, TransportResponse } from './types'

const LONGEST_QUOTE = 300
const HTML_DOCUMENT =
  /^\s*(<!--.*?-->\s*|<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|form|script|meta)\b/is
const MAYBE_PHP = /^PHP|(Warning|Notice|Deprecated|Standards)(<\/b>)?:|(atal|Parse) error|_max_(file)?size/
const CODE_OF_STATUS: Record<number, UploadErrorCode> = {
  401: 'unauthorized',
  403: 'unauthorized',
  413: 'too-large',
  507: 'no-space',
}

/** A response, with what the server printed around its body. */
export interface Answer {
  response: TransportResponse
  /** True if anything was printed. */
  isDugOut?: boolean
  /** A line that proves a failure. */
  fault?: string
  /** A line that counts as a failure, unless `is-success` is there to judge the JSON. */
  doubt?: string
  /** The settings to look at if this is a failure. */
  advice?: string
}

interface Rules {
  isSuccess: Connection['isSuccess']
  isCheck: boolean | undefined
  validateStatus: TransportRequestConfig['validateStatus']
}

/** Parses the answer to a request of `bodySize` bytes. */
export async function readAnswer(unparsed: TransportResponse, bodySize: number): Promise<Answer> {
  const { data: text, headers } = unparsed
  const response = { ...unparsed, data: parseBody(text) }
  if (typeof text !== 'string' || !MAYBE_PHP.test(`${headers['x-powered-by']} ${text}`)) return { response }
  try {
    return (await loaded(import('./php'))).readPhpAnswer(response, text, bodySize)
  } catch (error) {
    // Clean JSON can be judged without it.
    if (isObject(response.data)) return { response }
    throw error
  }
}

/** Throws unless the answer is a success, by its status and then by its body. */
export function judge(
  { response, isDugOut, fault, doubt, advice }: Answer,
  { isSuccess, isCheck, validateStatus }: Rules,
): void {
  const { status, data } = response
  const body = unwrapped(data)
  function fail(code: UploadErrorCode = 'server', said = fault ?? messageIn(data) ?? doubt): never {
    const text = shortened(said ?? quote(response))
    throw new UploadError(code, advice ? `${text}; ${advice}` : text, { status, cause: response })
  }

  if (!(validateStatus ?? isOk)(status)) fail(CODE_OF_STATUS[status])
  if (!isOk(status)) return
  if (fault) fail()
  const isPlain = !isDugOut && body === data
  if (isObject(body) && (isSuccess ? !isSuccess(body) : isFailure(body, { isPlain, isCheck }))) {
    fail(isExpiredToken(response) ? 'unauthorized' : 'server')
  }
  if (doubt && !(isSuccess && isObject(body))) fail('server', doubt)
  if (isHtml(data)) fail('unauthorized')
}

export function isExpiredToken({ status, data }: TransportResponse): boolean {
  return status === 401 || String(looseFields(unwrapped(data)).code) === '401'
}

/** An error that quotes the server. Also for an answer that is not what the protocol promises. */
export function answerError(response: TransportResponse, code: UploadErrorCode = 'server'): UploadError {
  return new UploadError(code, shortened(quote(response)), { status: response.status, cause: response })
}

function quote({ status, data }: TransportResponse): string {
  const body = isHtml(data)
    ? (/<title>([^<]*)/i.exec(data)?.[1] ?? '')
    : typeof data === 'string'
      ? data
      : (JSON.stringify(data) ?? '')
  return messageIn(data) ?? `HTTP ${status} ${body}`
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
