import { isExpiredToken } from '../core/request/response'
import type { Client } from './client'
import { FatalError, TimeoutError } from './errors'
import type { HttpResponse } from './http'
import { describeResponse } from './report'
import { isMissingRoute } from './responses'
import { createSample } from './sample'

const MAX_QUOTE_LENGTH = 100

/** Opens one upload, so that a wrong URL or a missing sign-in gives one line, not a failure of every rule. */
export async function probeServer(client: Client): Promise<void> {
  const { origin, pathname } = new URL(client.server.urlOf('/uploads'))
  const request = `POST ${origin}${pathname}`

  let response: HttpResponse
  try {
    response = await client.tryOpen(createSample())
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error
    throw new FatalError(`${request}: expected ${error.expected}, and none came.`)
  }

  const advice = adviceOn(response)
  if (advice) throw new FatalError(`${request}: ${describeResponse(response, MAX_QUOTE_LENGTH)}. ${advice}`)
}

function adviceOn(response: HttpResponse): string | undefined {
  const { status, data, headers, ok } = response
  if (status === 0) return 'Is the server running, and is the URL correct?'
  if (isExpiredToken(response) || status === 403) return 'Sign in with --header "name: value".'
  if (status >= 300 && status < 400) {
    return `It redirects to ${headers.location}: give the final URL, or sign in with --header.`
  }
  const isPage = status < 300 && typeof data === 'string' && !ok
  if (isPage || isMissingRoute(response)) return 'Give the URL of the action prop, without /uploads.'
  if (['type', 'too-large', 'refused'].includes(data?.code)) {
    return 'Allow .bin files of up to 5 MiB during the check.'
  }
  return undefined
}
