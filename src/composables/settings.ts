import { computed, toValue, unref } from 'vue'
import { parseAccept } from '../core/accept'
import type { Connection } from '../core/request/types'
import { parseOptionalSize } from '../core/size'
import type { Transport } from '../core/transport'
import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm } from '../hashing/algorithm'
import { nativeTransport } from '../transports/native'
import type { UseChunkedUploadOptions } from './options'

const DUPLICATE_MODES = ['confirm', 'skip', 'allow'] as const

/** Which files are taken. */
export interface Limits {
  accept: string[]
  maxSize: number
  minSize: number
  multiple: boolean
  limit: number
}

/** The options, checked and with their defaults. */
export interface Settings extends Limits {
  transport: Transport
  chunkSize: number | undefined
  concurrency: number
  parallelFiles: number
  retries: number
  algorithm: HashAlgorithm
  duplicate: (typeof DUPLICATE_MODES)[number]
}

/** A wrong prop throws at the start. Later it is logged, and uploads go on with the last good settings. */
export function useSettings(options: UseChunkedUploadOptions): () => Settings {
  let good = parseSettings(options)
  const current = computed(() => {
    try {
      good = parseSettings(options)
    } catch (error) {
      console.error(error)
    }
    return good
  })
  return () => current.value
}

function parseSettings(options: UseChunkedUploadOptions): Settings {
  const chunkSize = parseOptionalSize(toValue(options.chunkSize), 'chunk-size')
  if (chunkSize === 0) throw new TypeError('"chunk-size" must be at least 1 byte')
  return {
    ...parseLimits(options),
    transport: transportOf(toValue(options.action)?.trim(), toValue(options.transport)),
    chunkSize,
    concurrency: parseCount(toValue(options.concurrency) ?? 1, 'concurrency', 1),
    parallelFiles: parseCount(toValue(options.parallelFiles) ?? 3, 'parallel-files', 1),
    retries: parseCount(toValue(options.retries) ?? 5, 'retries', 0),
    algorithm: parseAlgorithm(toValue(options.hashAlgorithm), 'hash-algorithm'),
    duplicate: parseDuplicateMode(toValue(options.duplicate)),
  }
}

export function parseLimits(options: UseChunkedUploadOptions): Limits {
  const maxSize = parseOptionalSize(toValue(options.maxSize), 'max-size') ?? Infinity
  const minSize = parseOptionalSize(toValue(options.minSize), 'min-size') ?? 0
  if (minSize > maxSize) throw new TypeError('"min-size" must not be above "max-size"')
  return {
    accept: parseAccept(String(toValue(options.accept) ?? '')),
    maxSize,
    minSize,
    multiple: Boolean(toValue(options.multiple) || toValue(options.directory)),
    // As in el-upload, 0 is no limit.
    limit: parseCount(toValue(options.limit) ?? 0, 'limit', 0) || Infinity,
  }
}

export function parseDuplicateMode(given: string | undefined): Settings['duplicate'] {
  const mode = DUPLICATE_MODES.find(
    (known) =>
      known ===
      String(given ?? 'confirm')
        .trim()
        .toLowerCase(),
  )
  if (mode) return mode
  throw new TypeError(`"duplicate" must be "confirm", "skip" or "allow", not "${given}"`)
}

export function connectionOf(options: UseChunkedUploadOptions): Connection {
  // An axios instance is itself a function, so it has to be told from a getter.
  const given = unref(options.axios)
  const isGetter = typeof given === 'function' && !('interceptors' in given)
  return {
    axios: isGetter ? given() : (given as Connection['axios']),
    interceptors: toValue(options.interceptors),
    requestConfig: toValue(options.requestConfig),
    headers: unref(options.headers),
    data: unref(options.data),
    withCredentials: toValue(options.withCredentials),
    isSuccess: unref(options.isSuccess),
    onUnauthorized: unref(options.onUnauthorized),
  }
}

function transportOf(action: string | undefined, transport: Transport | undefined): Transport {
  if (action && transport) throw new TypeError('Give either "action" or "transport", not both')
  if (action) return nativeTransport({ url: action })
  if (!transport) throw new TypeError('Give "action" (the URL of the upload handler) or "transport"')
  if (typeof transport.sendChunk !== 'function') {
    throw new TypeError(
      '"transport" must be an object with a sendChunk function, as defineTransport makes it',
    )
  }
  return transport
}

function parseCount(value: number | string, name: string, least: number): number {
  const count = Number(value)
  if (count >= least && Math.floor(count) === count) return count
  throw new TypeError(`"${name}" must be a whole number from ${least} up, not "${value}"`)
}
