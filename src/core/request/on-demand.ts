import type { Requester } from '.'
import { abortable } from '../abort'
import { UploadError } from '../error'
import { once } from '../once'
import { neverSent } from './never-sent'

/**
 * Nothing renders with axios, so it comes after the page. That also keeps it off a server that renders, where Nuxt on
 * Node 20 leaves some of its files out of the build.
 */
export function loadRequests(): Promise<typeof import('.')> {
  return import('.').catch((cause: unknown) => {
    throw neverSent(new UploadError('network', '', { cause }), 'network')
  })
}

/** A requester whose code is fetched for its first request, unless it is there already. */
export function createRequesterOnDemand(): Requester {
  const load = once(async () => (await loadRequests()).createRequester())
  return (connection, options) => async (config) =>
    (await abortable(load(), options.signal))(connection, options)(config)
}
