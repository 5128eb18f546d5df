import { isObject, isText, type Body } from '../json'
import { looseFields } from '../loose-fields'
import { namesStoredFile } from '../stored-file'

const BAD_CODE = /^(?!(0+|20\d|20000)$)-?\d+$/
const BAD_WORD = /^(err(or)?|fail(ed|ure)?)$/i
const BAD_STATUS = /^(false|err(or)?|fail(ed|ure)?|-\d+|[45]\d\d+)$/i
const NO = /^(false|0)$/i
const ANY_CONTENT = /^(?!(false|0|null|none|ok|success|)$)/i
/** By loose name, the values with which back ends tell of a failure. */
const SIGNS: [name: RegExp, value: RegExp][] = [
  [/^(ok|(is)?success)$/, NO],
  [/^status(code)?$/, BAD_STATUS],
  [/^(state|result|code)$/, BAD_WORD],
  [/^(errno|(err|error)?code)$/, BAD_CODE],
  [/^err(ors?)?$/, ANY_CONTENT],
]

let hasSuggested = false

/** For the developer of an app whose rejected response looks like a success in another convention. */
export function suggestIsSuccess(body: Body): void {
  const code = String(looseFields(body).code)
  const mayMeanSuccess = code === '1' || (BAD_CODE.test(code) && namesStoredFile(body))
  if (hasSuggested || !mayMeanSuccess) return
  hasSuggested = true
  console.warn(
    `[ChunkedUpload] A response with code ${code} was taken for a failure. If it means success, set is-success.`,
  )
}

/** What the server said, wherever it put it. */
export function messageIn(body: Body): string | undefined {
  if (Array.isArray(body)) return messageIn(body[0])
  if (!isObject(body)) return undefined
  const { msg, message, errmsg, errormsg, errormessage, error, err, errors, files } = looseFields(body)
  const text = [msg, message, errmsg, errormsg, errormessage, error, err, errors].flat().find(isText)
  return text ?? messageIn(error ?? errors ?? files)
}

/** A guess, so it gives way to a body that names a stored file. */
export function looksFailed(body: Body): boolean {
  if (Array.isArray(body)) return body.length > 0 && body.every(looksFailed)
  if (!isObject(body) || namesStoredFile(body)) return false
  return Object.entries(looseFields(body)).some(([name, value]) => isSignOfFailure(name, value))
}

function isSignOfFailure(name: string, value: unknown): boolean {
  if (name === 'files') return looksFailed(value)
  return SIGNS.some(([names, values]) => names.test(name) && values.test(textOf(value)))
}

function textOf(value: unknown): string {
  if (!isObject(value)) return String(value)
  // An empty list or object of errors tells of none.
  const hasContent = Object.values(value).some(Boolean)
  return hasContent ? 'content' : ''
}
