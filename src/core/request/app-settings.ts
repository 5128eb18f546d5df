import type { AxiosRequestConfig } from 'axios'
import { isHeaders } from '../platform-types'
import { placeFields } from './body'
import { mergeHeaders } from './headers'
import { neverSent } from './never-sent'
import { isOk } from './response'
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
  const appConfig: AxiosRequestConfig = app.requestConfig ?? {}
  const appHeaders = await resolveFields(app.headers)
  const appData = config.withData === false ? {} : await resolveFields(app.data)
  const ownConfig = placeFields(config, appData)

  const merged: TransportRequestConfig = {
    ...appConfig,
    // `request-config` may not change these.
    method: 'POST',
    url: undefined,
    data: undefined,
    responseType: undefined,
    cancelToken: undefined,
    validateStatus: isOk,
    // Left undefined, so that the instance's own setting counts.
    withCredentials: app.withCredentials || appConfig.withCredentials,
    ...ownConfig,
    form: undefined,
    headers: mergeHeaders(appConfig.headers, appHeaders, config.headers) as AxiosRequestConfig['headers'],
  }
  if (appConfig.params) merged.params = placeFields({ params: ownConfig.params }, appConfig.params).params
  return merged
}
