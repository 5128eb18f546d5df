import { parseAccept } from '../core/accept'
import { messageOf } from '../core/error'
import { isAccepted } from '../core/media-types'
import { parseOptionalSize } from '../core/size'
import { parseDescription } from './description'
import { readJson, type Json } from './http/body'
import { hasCode, HttpError, refusal } from './http/errors'
import type { Call } from './http/mount'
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
  ownerOf(call: Call<Req>): Promise<string>
  /** Reads a request to open an upload, and holds it to the limits. */
  readOpening(call: Call<Req>): Promise<{ header: Header; json: Json; admit?: Admit }>
  /** Holds one description to the limits. */
  checkOpening(call: Call<Req>, owner: string, json: Json): { header: Header; admit?: Admit }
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

  const checkOpening: Rules<Req>['checkOpening'] = (call, owner, json) => {
    const header = { ...parseDescription(json), owner }
    const { name, size, type, path, data = {} } = header
    if (size > maxSize) throw new HttpError(413, 'too-large', `The limit is ${maxSize} bytes`)
    if (!isAccepted(header, accept)) throw new HttpError(415, 'type', `Accepted: ${accept.join(', ')}`)
    const admit: Admit = async (pending) =>
      void (await callHook(() =>
        beforeUpload?.({ owner, name, size, type, path, data, pending }, call.appRequest),
      ))
    return { header, admit: beforeUpload && admit }
  }

  return {
    logger: parseLogger(options.logger),
    expireAfter: parseDuration(options.expireAfter, 'expireAfter') ?? WEEK_MS,
    expireUnkeptAfter: parseDuration(options.expireUnkeptAfter, 'expireUnkeptAfter'),
    ownerOf,
    checkOpening,

    async readOpening(call) {
      const owner = await ownerOf(call)
      const json = await readJson(call)
      return { json, ...checkOpening(call, owner, json) }
    },
  }
}

/** Runs a hook that may refuse the file. */
export async function callHook(hook: () => unknown): Promise<unknown> {
  try {
    return await hook()
  } catch (error) {
    // By name, since an app's bundle may hold a second copy of the class.
    const refuses = hasCode(error, 'refused') && (error as Error).name === 'UploadError'
    throw refuses ? refusal(messageOf(error) || 'The file is not allowed') : error
  }
}

export function parseOwner(owner: unknown, complaint = 'An owner must be a string or a number'): string {
  // As text, all objects would be one owner.
  if (!['string', 'number', 'bigint'].includes(typeof owner)) throw new TypeError(complaint)
  return String(owner)
}

function parseDuration(value: unknown, name: string): number | undefined {
  if (value == null) return undefined
  if (typeof value === 'boolean' || !(Number(value) > 0))
    throw new TypeError(`"${name}" must be a number of milliseconds`)
  // Finite and whole, since a deadline is stored in JSON and in a name.
  return Math.min(Math.ceil(Number(value)), 10 ** 14)
}
