import { parseAccept } from '../core/accept'
import { isAccepted } from '../core/media-types'
import { parseOptionalSize } from '../core/size'
import type { MaybePromise, Size } from '../core/types'
import { HttpError } from './http/errors'
import { LIMITS } from './limits'

/** The options that every handler has. `Req` is the framework's request, or Koa's context. */
export interface HandlerRules<Req> {
  /** The path under which the routes lie. Not needed where the framework mounts the handler on a path. */
  basePath?: string
  /** Who is asking, such as a user id; `null` answers 401. Uploads and duplicates are private to their owner. */
  owner(req: Req): MaybePromise<string | number | null | undefined>
  /** The largest file; 1 TiB unless given. */
  maxSize?: Size
  /** As the component's prop. It goes by the name and type that the client gives, not by the content. */
  accept?: string
}

export interface Rules<Req> {
  ownerOf(req: Req): Promise<string>
  admit(file: { name: string; size: number; type: string }): void
}

export function createRules<Req>(options: HandlerRules<Req>): Rules<Req> {
  if (typeof options?.owner !== 'function') {
    throw new TypeError('"owner" must be a function that names the user of a request')
  }
  const maxSize = parseOptionalSize(options.maxSize, 'maxSize') ?? LIMITS.fileBytes
  const accept = parseAccept(options.accept)

  return {
    async ownerOf(req) {
      const owner: unknown = await options.owner(req)
      if (!owner && owner !== 0) throw new HttpError(401, 'unauthorized', 'Not signed in')
      // As text, all objects would be one owner.
      if (!['string', 'number', 'bigint'].includes(typeof owner)) {
        throw new TypeError('"owner" must return a string, a number or null')
      }
      return String(owner)
    },
    admit(file) {
      if (file.size > maxSize) throw new HttpError(413, 'too-large', `The limit is ${maxSize} bytes`)
      if (!isAccepted(file, accept)) throw new HttpError(415, 'type', `Accepted: ${accept.join(', ')}`)
    },
  }
}
