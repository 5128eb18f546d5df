// PHP prints its warnings and errors into the answer, and leaves the status at 200.
import { MiB } from '../../size'
import type { Answer } from '../response'
import { isObject, parseBody } from '../json'
import { namesStoredFile } from '../stored-file'
import type { TransportResponse } from '../types'

const FATAL = '(?:(?:Catchable|Recoverable) f|F)atal error|Parse error'
const LEVEL = `(?:Warning|Notice|Deprecated|Strict Standards|${FATAL})`
const PLACE = String.raw`[^]{0,4000}? on line (?:<b>)?\d+(?:</b>)?`
const DIAGNOSTIC = new RegExp(
  [
    String.raw`(?:<br />\s*)?<b>${LEVEL}</b>:(?:${PLACE}|.*)(?:<br />)?`,
    String.raw`(?:<br />\s*)?<font size='1'><table class='xdebug-error[^]{0,50000}?</table></font>`,
    // Without markup, a place or a function tells PHP's warning from an app's own sentence.
    String.raw`^(?:PHP )?${LEVEL}:(?:${PLACE}| +\w+\(.*)`,
    String.raw`^(?:PHP )?(?:${FATAL})\b.*`,
  ].join('|'),
  'gm',
)
const HARMLESS = /^(PHP )?(Notice|Deprecated|Strict)/
// These say that bytes were lost, even if the script goes on to name the file.
const BYTES_LOST =
  /^(?!(PHP )?Deprecated).*?(\b(move_uploaded_file|rename|copy|fopen|fwrite|file_put_contents)\(.*?\): |POST Content-Length)/
const LIMIT_NAMED = /POST Content-Length|upload_max_filesize|post_max_size|UPLOAD_ERR_INI_SIZE/
// What scripts say when PHP has dropped the file.
const FILE_MISSING =
  /no (\w+ )?file|(move|open) (\w+ )?(uploaded|input)|failed to upload|(cannot|must not) be empty|undefined (array key|index)|"error":1\b|没有.{0,4}文件|大小超过/i
// A field in which scripts report their outcome.
const OUTCOME_FIELD = /"(ok|(is_?)?success|stat|result|code|err)\w*\\?"\s*:/i
const DEFAULT_FILE_LIMIT = 2 * MiB

/** Parts what PHP printed from what the script meant to answer. */
export function readPhpAnswer(response: TransportResponse, text: string, bodySize: number): Answer {
  const output = text.trim()
  const printed = response.data === text ? output.match(DIAGNOSTIC)?.map(plainText) : undefined
  // Many hosts hide the header.
  const mayBePhp = printed || response.headers['x-powered-by']?.includes('PHP') || OUTCOME_FIELD.test(text)
  const seemsDropped = mayBePhp && bodySize > DEFAULT_FILE_LIMIT && FILE_MISSING.test(text)
  const advice =
    seemsDropped || LIMIT_NAMED.test(text) ? 'PHP: upload_max_filesize, post_max_size' : undefined
  if (!printed) return { response, advice }

  const data = meantAnswer(output.replace(DIAGNOSTIC, '').trim())
  return {
    response: { ...response, data },
    advice,
    isDugOut: true,
    fault: printed.find((line) => BYTES_LOST.test(line)),
    doubt: namesStoredFile(data) ? undefined : printed.find((line) => !HARMLESS.test(line)),
  }
}

function meantAnswer(rest: string): unknown {
  // Xdebug prints a call stack before it.
  const json = parseBody(rest.slice(Math.max(0, rest.search(/^[{[]/m))))
  return isObject(json) ? json : parseBody(rest)
}

function plainText(html: string): string {
  const entities: Record<string, string> = { quot: '"', '#039': "'", lt: '<', gt: '>', amp: '&' }
  return html
    .replace(/<[^<>]*>|\( ! \)/g, '')
    .replace(/&(quot|#039|lt|gt|amp);/g, (_, name: string) => entities[name]!)
    .replace(/\s+/g, ' ')
    .trim()
}
