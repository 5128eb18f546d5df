import { parseAccept } from '../core/accept'
import { isAccepted } from '../core/media-types'
import { parseOptionalSize } from '../core/size'
import { parseDescription } from './description'
import { runRefusingHook } from './hooks'
import { readJson, type Json } from './http/body'
import { HttpError } from './http/errors'
import type { Call } from './http/mount'
import { hasClientLeft, NOT_WAITING } from './http/waiting'
import { LIMITS } from './limits'
import { parseLogger, type Logger } from './logger'
import type { HandlerOptions } from './options'
import type { Admit, Header } from './records'

const WEEK_MS = 7 * 24 * 3_600_000
const HOOKS = ['beforeUpload', 'onComplete', 'canDownload', 'canDelete'] as const

/** The options that a store goes by. */
export interface StoreSettings {
  logger: Logger
  expireAfter: number
  expireUnkeptAfter?: number
}

/** The app's options, checked. */
export interface Rules<Req> extends StoreSettings {
  hasBeforeUpload: boolean
  ownerOf(call: Call<Req>): Promise<string>
  /** Reads a request to open an upload, and holds it to the limits. */
  readOpening(call: Call<Req>): Promise<{ header: Header; json: Json; admit?: Admit }>
  /** Holds one description to the limits. */
  checkOpening(owner: string, json: Json): Header
  admitOf(call: Call<Req>, header: Header): Admit | undefined
}

export function createRules<Req, File>(options: HandlerOptions<Req, File>): Rules<Req> {
  if (typeof options?.owner !== 'function') {
    throw new TypeError('"owner" must be a function that names the user of a request')
  }
  for (const name of HOOKS) {
    if (options[name] && typeof options[name] !== 'function')
      throw new TypeError(`"${name}" must be a function`)
  }
  const maxSize = parseOptionalSize(options.maxSize, 'maxSize') ?? LIMITS.fileBytes
  const accept = parseAccept(options.accept)
  const { beforeUpload } = options

  async function ownerOf(call: Call<Req>): Promise<string> {
    const owner: unknown = await options.owner(call.appRequest)
    if (!owner && owner !== 0) throw new HttpError(401, 'unauthorized', 'Not signed in')
    return parseOwner(owner, '"owner" must return a string, a number or null')
  }

  function checkOpening(owner: string, json: Json): Header {
    const header = { ...parseDescription(json), owner }
    if (header.size > maxSize) throw new HttpError(413, 'too-large', `The limit is ${maxSize} bytes`)
    if (!isAccepted(header, accept)) throw new HttpError(415, 'type', `Accepted: ${accept.join(', ')}`)
    return header
  }

  function admitOf(call: Call<Req>, header: Header): Admit | undefined {
    if (!beforeUpload) return undefined
    const { owner, name, size, type, path, data = {} } = header
    return async (pending) => {
      // The client may leave while its file waits for its turn, or during the hook.
      if (hasClientLeft(call)) throw NOT_WAITING
      await runRefusingHook(() =>
        beforeUpload({ owner, name, size, type, path, data, pending }, call.appRequest),
      )
      if (hasClientLeft(call)) throw NOT_WAITING
    }
  }

  return {
    logger: parseLogger(options.logger),
    expireAfter: parseDuration(options.expireAfter, 'expireAfter') ?? WEEK_MS,
    expireUnkeptAfter: parseDuration(options.expireUnkeptAfter, 'expireUnkeptAfter'),
    hasBeforeUpload: Boolean(beforeUpload),
    ownerOf,
    checkOpening,
    admitOf,

    async readOpening(call) {
      const owner = await ownerOf(call)
      const json = await readJson(call)
      const header = checkOpening(owner, json)
      return { header, json, admit: admitOf(call, header) }
    },
  }
}

export function parseOwner(owner: unknown, message = 'An owner must be a string or a number'): string {
  // As text, all objects would be one owner.
  if (!['string', 'number', 'bigint'].includes(typeof owner)) throw new TypeError(message)
  return String(owner)
}

function parseDuration(value: unknown, name: string): number | undefined {
  if (value == null) return undefined
  if (typeof value === 'boolean' || !(Number(value) > 0))
    throw new TypeError(`"${name}" must be a number of milliseconds`)
  // Finite and whole, since a deadline is stored in JSON and in a name.
  return Math.min(Math.ceil(Number(value)), 10 ** 14)
}
