import { isObject, type Body } from '../json'
import { isText, looseFields } from '../loose-fields'
import { namesStoredFile } from '../stored-file'

const BAD_CODE = /^(?!(0+|20\d|20000)$)-?\d+$/
const BAD_WORD = /^(err(or)?|fail(ed|ure)?)$/i
const BAD_STATUS = /^(false|err(or)?|fail(ed|ure)?|-\d+|[45]\d\d+)$/i
const NO = /^(false|0)$/i
/** By loose name, the values with which back ends tell of a failure. */
const SIGNS: [name: RegExp, value: RegExp][] = [
  [/^(ok|(is)?success)$/, NO],
  [/^status(code)?$/, BAD_STATUS],
  [/^(state|result|code)$/, BAD_WORD],
  [/^(errno|(err|error)?code)$/, BAD_CODE],
  [/^err(ors?)?$/, /^(?!(false|0|null|none|ok|success|)$)/i],
]

let hinted = false

/** For the developer of an app whose refused answer looks like a success in another convention. */
export function hintAtIsSuccess(body: Body): void {
  const code = String(looseFields(body).code)
  if (hinted || !(code === '1' || (BAD_CODE.test(code) && namesStoredFile(body)))) return
  hinted = true
  console.warn(
    `[ChunkedUpload] An answer with code ${code} was taken for a failure. If it means success, set is-success.`,
  )
}

/** What the server said, wherever it put it. */
export function messageIn(body: Body): string | undefined {
  if (Array.isArray(body)) return messageIn(body[0])
  if (!isObject(body)) return undefined
  const { msg, message, errmsg, errormsg, errormessage, error, err, errors, files } = looseFields(body)
  const said = [msg, message, errmsg, errormsg, errormessage, error, err, errors].flat().find(isText)
  return said ?? messageIn(error ?? errors ?? files)
}

/** A guess, so it gives way to an answer that names a stored file. */
export function looksFailed(body: Body): boolean {
  if (Array.isArray(body)) return body.length > 0 && body.every(looksFailed)
  if (!isObject(body) || namesStoredFile(body)) return false
  return Object.entries(looseFields(body)).some(([name, value]) => {
    if (name === 'files') return looksFailed(value)
    // An empty list or object of errors tells of none.
    const text = isObject(value) ? (Object.values(value).some(Boolean) ? 'some' : '') : String(value)
    return SIGNS.some(([names, values]) => names.test(name) && values.test(text))
  })
}
