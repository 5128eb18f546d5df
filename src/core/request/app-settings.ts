import type { AxiosRequestConfig } from 'axios'
import { isHeaders } from '../platform-types'
import { placeFields } from './body'
import { mergeHeaders } from './headers'
import { neverSent } from './never-sent'
import type { Connection, TransportRequestConfig } from './types'

/** The values of a `headers` or `data` prop, as they are now. */
export async function resolveFields(fields: Connection['headers']): Promise<Record<string, unknown>> {
  try {
    const values = typeof fields === 'function' ? await fields() : fields
    const entries = isHeaders(values) ? [...values] : Object.entries(values ?? {})
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  } catch (thrown) {
    throw neverSent(thrown, 'server')
  }
}

/** The transport's config over the app's `headers` and `data`, and those over its `request-config`. */
export async function withAppSettings(
  config: TransportRequestConfig,
  app: Connection,
): Promise<TransportRequestConfig> {
  const extra: AxiosRequestConfig = app.requestConfig ?? {}
  const headers = mergeHeaders(extra.headers, await resolveFields(app.headers), config.headers)
  const own = placeFields(config, config.withData === false ? {} : await resolveFields(app.data))
  return {
    ...extra,
    method: 'POST',
    url: undefined,
    data: undefined,
    responseType: undefined,
    cancelToken: undefined,
    // Left undefined, so that the instance's own setting counts.
    withCredentials: app.withCredentials || extra.withCredentials,
    validateStatus: (status) => status >= 200 && status < 300,
    ...own,
    ...(extra.params && placeFields({ params: own.params }, extra.params)),
    form: undefined,
    headers: headers as AxiosRequestConfig['headers'],
  }
}
