import type { BodyReader } from '../http/body'
import { toHttpError } from '../http/errors'
import type { Call } from '../http/mount'
import { newId } from '../ids'
import { ask } from './ask'
import type { Entry, GroupContext } from './context'
import { GroupLimit } from './group-limit'
import { send } from './send'

interface GroupRoutes<Req> {
  ask(call: Call<Req>): Promise<object>
  send(call: Call<Req>, readBody: BodyReader): Promise<object>
}

/** The routes that take many small files in each request. Each file has its own entry in the response. */
export function groupRoutes<Req>(context: GroupContext<Req>): GroupRoutes<Req> {
  const { rules, service } = context
  const limit = new GroupLimit()

  async function serve(call: Call<Req>, route: (owner: string) => Promise<Entry[]>): Promise<object> {
    const owner = await rules.ownerOf(call)
    const entries = await limit.run(owner, () => route(owner))
    for (const entry of entries) {
      if ('file' in entry) service.markHeard(call, entry.member.header)
    }
    // Without an id, the client of release 1caf247 takes a list of only errors for a failed request, and repeats it.
    return { id: newId(), files: entries.map(toJson) }
  }

  function toJson(entry: Entry): object {
    if ('file' in entry) return { file: entry.file }
    if (!('error' in entry)) return entry
    const { status, code, message } = toHttpError(rules.logger, entry.error)
    return { error: { status, code, message } }
  }

  return {
    ask: (call) => serve(call, (owner) => ask(context, call, owner)),
    send: (call, readBody) => serve(call, (owner) => send(context, call, owner, readBody)),
  }
}
