// In Node, the built package takes this module in place of `./index`; see `imports` in package.json.
// A server that only renders must not load axios: Nuxt's server build leaves out files that it needs on Node 20.
import type { Requester } from '.'

/** The same requester, which loads axios with its first request. */
export function createRequester(): Requester {
  let loading: Promise<Requester> | undefined

  return (connection, options) => async (config) => {
    loading ??= import('.').then((module) => module.createRequester())
    const requester = await loading
    const request = requester(connection, options)
    return request(config)
  }
}
