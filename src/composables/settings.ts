import { computed, toValue, unref } from 'vue'
import { parseAccept } from '../core/accept'
import type { Connection } from '../core/request/types'
import { parseOptionalSize } from '../core/size'
import type { Transport } from '../core/transport'
import type { EngineSettings } from '../engine/settings'
import type { Batch } from '../engine/task'
import { parseAlgorithm } from '../hashing/algorithm'
import { nativeTransport } from '../transports/native'
import { optionIn } from './app-defaults'
import type { UploaderOptions } from './options'

const INTERCEPTORS = ['all', 'request'] as const

/** Which files are taken. */
export interface Limits {
  accept: string[]
  maxSize: number
  minSize: number
  maxTotalSize: number
  multiple: boolean
  limit: number
}

/** The options, checked and with their defaults. */
export interface Settings extends Limits, EngineSettings {
  transport: Transport
  valueFormat: 'object' | 'url'
  duplicate: 'confirm' | 'skip' | 'allow'
}

/** A wrong prop throws at the start. Later it is logged, and uploads go on with the last good settings. */
export function useSettings(options: UploaderOptions): () => Settings {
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

function parseSettings(options: UploaderOptions): Settings {
  const chunkSize = parseOptionalSize(toValue(options.chunkSize), 'chunk-size')
  if (chunkSize === 0) throw new TypeError('"chunk-size" must be at least 1 byte')
  parseChoice(toValue(options.interceptors), 'interceptors', INTERCEPTORS)
  return {
    ...parseLimits(options),
    transport: transportOf(toValue(options.action)?.trim(), toValue(options.transport)),
    chunkSize,
    compress: toValue(options.compress) ?? true,
    concurrency: parseOptionalCount(toValue(options.concurrency), 'concurrency', 1) ?? 1,
    parallelFiles: parseOptionalCount(toValue(options.parallelFiles), 'parallel-files', 1),
    retries: parseOptionalCount(toValue(options.retries), 'retries', 0),
    valueFormat: parseChoice(toValue(options.valueFormat), 'value-format', ['object', 'url']),
    algorithm: parseAlgorithm(toValue(options.hashAlgorithm), 'hash-algorithm'),
    duplicate: parseChoice(toValue(options.duplicate), 'duplicate', ['confirm', 'skip', 'allow']),
  }
}

export function parseLimits(options: UploaderOptions): Limits {
  const maxSize = parseOptionalSize(toValue(options.maxSize), 'max-size') ?? Infinity
  const minSize = parseOptionalSize(toValue(options.minSize), 'min-size') ?? 0
  if (minSize > maxSize) throw new TypeError('"min-size" must not be above "max-size"')
  return {
    accept: parseAccept(String(toValue(options.accept) ?? '')),
    maxSize,
    minSize,
    maxTotalSize: parseOptionalSize(toValue(options.maxTotalSize), 'max-total-size') ?? Infinity,
    multiple: Boolean(
      toValue(options.directory) || (toValue(options.multiple) ?? toValue(options.dropFolders)),
    ),
    // As in el-upload, 0 is no limit.
    limit: parseOptionalCount(toValue(options.limit), 'limit', 0) || Infinity,
  }
}

/** The first choice is the default. */
function choiceOf<Choice extends string>(given: unknown, choices: readonly Choice[]): Choice | undefined {
  const word = String(given ?? choices[0])
    .trim()
    .toLowerCase()
  return choices.find((choice) => choice === word)
}

export function parseChoice<Choice extends string>(
  given: unknown,
  name: string,
  choices: readonly Choice[],
): Choice {
  const choice = choiceOf(given, choices)
  if (choice) return choice
  throw new TypeError(`"${name}" must be "${choices.join('" or "')}", not "${String(given)}"`)
}

/** The types that are taken of one pick. */
export function acceptFor({ details }: Pick<Batch, 'details'>, settings: Settings): string[] {
  return details?.accept === undefined ? settings.accept : parseAccept(details.accept)
}

/** True while the field takes no files. */
export function isLocked(options: UploaderOptions): boolean {
  return Boolean(toValue(options.disabled) || toValue(options.readonly))
}

export function connectionOf(options: UploaderOptions): Connection {
  return {
    axios: optionIn(options, 'axios') as Connection['axios'],
    interceptors: choiceOf(toValue(options.interceptors), INTERCEPTORS),
    requestConfig: toValue(options.requestConfig),
    headers: unref(options.headers),
    withCredentials: toValue(options.withCredentials),
    isSuccess: unref(options.isSuccess),
    onUnauthorized: unref(options.onUnauthorized),
    maySend: options.user?.isCurrent,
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

function parseOptionalCount(
  value: number | string | undefined,
  name: string,
  least: number,
): number | undefined {
  if (value == null) return undefined
  const count = Number(value)
  if (count >= least && Math.floor(count) === count) return count
  throw new TypeError(`"${name}" must be a whole number from ${least} up, not "${value}"`)
}
