import { UploadError, type UploadErrorCode } from '../error'
import type { Inspection } from './inspect'
import { suggestIsSuccess } from './inspect/envelope'
import { isObject, unwrapped, type Body } from './json'
import { isExpiredToken, isHtml, isOk, quote, shortened } from './response'
import type { Connection, TransportRequestConfig } from './types'

const SUCCESS_CODE = /^(0+|200|20000)$/
const CODE_OF_STATUS: Record<number, UploadErrorCode> = {
  401: 'unauthorized',
  403: 'unauthorized',
  413: 'too-large',
  507: 'no-space',
}

interface Rules {
  isSuccess: Connection['isSuccess']
  isCheck: boolean | undefined
  validateStatus: TransportRequestConfig['validateStatus']
}

/** Throws unless the response is a success, by its status and then by its body. */
export function judge(inspection: Inspection, { isSuccess, isCheck, validateStatus }: Rules): void {
  const { response, php } = inspection
  const { status } = response

  const isAllowedStatus = validateStatus ?? isOk
  if (!isAllowedStatus(status)) throw errorOf(inspection, CODE_OF_STATUS[status] ?? 'server')
  // The transport has allowed this status, and knows what it means.
  if (!isOk(status)) return
  if (php.writeError) throw errorOf(inspection, 'server')

  const body = unwrapped(response.data)
  if (isObject(body)) {
    const hasFailed = isSuccess ? !isSuccess(body) : reportsFailure(body, inspection, isCheck)
    if (hasFailed) {
      if (!isSuccess) suggestIsSuccess(body)
      throw errorOf(inspection, isExpiredToken(response) ? 'unauthorized' : 'server')
    }
  }

  const isAcceptedByApp = isSuccess && isObject(body)
  if (php.warning && !isAcceptedByApp) throw errorOf(inspection, 'server', php.warning)
  // Most likely a login page.
  if (isHtml(response.data)) throw errorOf(inspection, 'unauthorized')
}

/** The rules for JSON, which `is-success` replaces. */
function reportsFailure(body: Body, inspection: Inspection, isCheck: boolean | undefined): boolean {
  if (body.success === false || body.error) return true
  // In JSON that had to be extracted or unwrapped, the code is only a sign, which a named file outweighs.
  const isPlainJson = !inspection.php.hasPrinted && body === inspection.response.data
  if (isPlainJson && !SUCCESS_CODE.test(String(body.code ?? 0))) return true
  return inspection.looksFailed && !isCheck
}

function errorOf(
  { response, message, php }: Inspection,
  code: UploadErrorCode,
  reason?: string,
): UploadError {
  const text = shortened(reason ?? php.writeError ?? message ?? php.warning ?? quote(response))
  const withAdvice = php.advice ? `${text}; ${php.advice}` : text
  return new UploadError(code, withAdvice, { status: response.status, cause: response })
}
