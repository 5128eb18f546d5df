import type { AxiosRequestConfig } from 'axios'
import type { MaybePromise } from '../types'

/** Names and values, or a function that is asked for them before each request. */
export type Fields = Record<string, unknown> | (() => MaybePromise<Record<string, unknown> | undefined>)

/** An axios config. The method is POST unless told, and `timeout` is how long nothing may move. */
export interface TransportRequestConfig extends AxiosRequestConfig {
  /** Fields to send as multipart. Files go last, where streaming servers need them. */
  form?: Record<string, unknown>
  /** `false` leaves the app's `data` fields out of this request. */
  withData?: boolean
  /** For a third party, such as a presigned URL: nothing of the app's instance, headers or data is sent. */
  external?: boolean
}

/** The server's response, untouched by the app's interceptors. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in axios, so that a transport needs no casts
export interface TransportResponse<Data = any> {
  /** The HTTP status. */
  status: number
  /** By lower-case name. */
  headers: Record<string, string | undefined>
  /** Parsed if it is JSON, else text. */
  data: Data
  /** The absolute URL that was asked, against which relative ones can be resolved. */
  url: string
}

/** Sends one request. It throws an `UploadError`, whose `cause` is the response if there was one. */
export type TransportRequest = <Data = TransportResponse['data']>(
  config: TransportRequestConfig,
) => Promise<TransportResponse<Data>>

/* eslint-disable @typescript-eslint/no-explicit-any -- the types of two axios versions do not fit each other */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- a caller may give axios's type arguments
type AxiosCall = <_Data = any, _Response = any, _Body = any>(...given: any[]) => Promise<any>

/** The app's own axios instance: 0.21, 0.27 or any 1.x. */
export interface AppAxios extends Record<
  'request' | 'get' | 'head' | 'options' | 'delete' | 'post' | 'put' | 'patch',
  AxiosCall
> {
  (config: any, more?: any): Promise<any>
  /** Its default config. */
  defaults: any
  /** Its request and response interceptors. */
  interceptors: { request: any; response: any }
  /** Whatever else its version has. */
  [name: string]: any
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** What is needed of an instance, which a bare `Axios` has too. */
export type Client = Pick<AppAxios, 'request' | 'defaults' | 'interceptors'>

/** How the app wants its server to be spoken to. */
export interface Connection {
  axios?: AppAxios
  interceptors?: 'all' | 'request'
  requestConfig?: Record<string, unknown>
  headers?: Fields | Headers
  data?: Fields
  withCredentials?: boolean
  isSuccess?: (body: TransportResponse['data']) => boolean
  onUnauthorized?: () => unknown
  /** Called after a 401, with the function that runs `onUnauthorized`. The request is sent again once it resolves. */
  renewLogin?(refreshToken: () => Promise<void>): Promise<void>
  /** Asked last, after the app's interceptors. With `false`, the request does not leave. */
  maySend?(): boolean
}
