// What the app's interceptors get for a request that we have aborted ourselves, as on a pause.
// A rejection would reach its error interceptors, which show a message. If the request never settled, a loading mask
// that a request interceptor has opened would never close. So the request ends like a healthy one.
import type { AxiosRequestConfig, AxiosResponse } from 'axios'
import { isObject } from './json'
import type { Client } from './types'

/** The fields by which an interceptor tells a success, such as `code: 200`. */
const OUTCOME_FIELD = /^(ok|(is_?)?success|state|status|result|ret|errno|\w*code)$/i

const successFields = new WeakMap<Client, object>()

/** Notes how this instance's server reports a success, so that a placeholder passes the app's own check. */
export function rememberSuccess(client: Client, body: unknown): void {
  if (!isObject(body)) return
  const fields = Object.entries(body).filter(([name, value]) => OUTCOME_FIELD.test(name) && !isObject(value))
  if (fields.length) successFields.set(client, Object.fromEntries(fields))
}

/** Only interceptors see this response. The transport gets the abort. */
export function placeholderResponse(client: Client, config: AxiosRequestConfig): AxiosResponse {
  return {
    status: 200,
    statusText: 'Aborted',
    headers: { 'content-type': 'application/json', 'cache-control': 'no-store' },
    data: { ...successFields.get(client) },
    config: config as AxiosResponse['config'],
    request: {},
  }
}
