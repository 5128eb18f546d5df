// PHP prints its warnings and errors into the response, and leaves the status at 200.
import { MiB } from '../../size'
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

const ENTITIES: Record<string, string> = { quot: '"', '#039': "'", lt: '<', gt: '>', amp: '&' }

/** What PHP has added to a response. */
export interface PhpFindings {
  /** True if the body had to be extracted from PHP's own lines. */
  hasPrinted?: boolean
  /** A line that proves a failure. */
  writeError?: string
  /** A line that counts as a failure, unless `is-success` is there to judge the JSON. */
  warning?: string
  /** The settings to look at if this is a failure. */
  advice?: string
}

/** Separates what PHP printed from the `data` that the script meant to send. `text` is the unparsed body. */
export function readPhpOutput(
  response: TransportResponse,
  text: string,
  bodySize: number,
): { data: unknown; findings: PhpFindings } {
  const output = text.trim()
  const isJson = response.data !== text
  const printed = isJson ? undefined : output.match(DIAGNOSTIC)?.map(plainText)

  // Many hosts hide the header.
  const mayBePhp = printed || response.headers['x-powered-by']?.includes('PHP') || OUTCOME_FIELD.test(text)
  const seemsDropped = mayBePhp && bodySize > DEFAULT_FILE_LIMIT && FILE_MISSING.test(text)
  const isPastLimit = seemsDropped || LIMIT_NAMED.test(text)
  const advice = isPastLimit ? 'PHP: upload_max_filesize, post_max_size' : undefined
  if (!printed) return { data: response.data, findings: { advice } }

  const data = parseScriptOutput(output.replace(DIAGNOSTIC, '').trim())
  const writeError = printed.find((line) => BYTES_LOST.test(line))
  const warning = namesStoredFile(data) ? undefined : printed.find((line) => !HARMLESS.test(line))
  return { data, findings: { hasPrinted: true, writeError, warning, advice } }
}

function parseScriptOutput(output: string): unknown {
  // Xdebug prints a call stack before the JSON.
  const jsonStart = Math.max(0, output.search(/^[{[]/m))
  const json = parseBody(output.slice(jsonStart))
  return isObject(json) ? json : parseBody(output)
}

function plainText(html: string): string {
  return html
    .replace(/<[^<>]*>|\( ! \)/g, '')
    .replace(/&(quot|#039|lt|gt|amp);/g, (_, name: string) => ENTITIES[name]!)
    .replace(/\s+/g, ' ')
    .trim()
}
