import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm, parseDigest } from '../hashing/algorithm'
import { isObject, type Json } from './http/body'
import { badRequest } from './http/errors'
import { LIMITS } from './limits'

const MAX_FIELD_LENGTH = 255

/** The fields of a request that opens an upload. */
export interface Description {
  name: string
  size: number
  type: string
  lastModified?: number
  path?: string
  fingerprint: string
  algorithm: HashAlgorithm
  hash?: string
  key?: string
  data?: Json
}

/** The fields of a merge request. */
export interface Proof {
  hash: string
  key?: string
  data?: Json
}

export function parseDescription(json: Json): Description {
  const size = sizeOf(json)
  const lastModified = lastModifiedOf(json)
  const algorithm = algorithmOf(json)
  return {
    name: requiredText(json, 'name', LIMITS.nameLength),
    size,
    type: optionalText(json, 'type', MAX_FIELD_LENGTH) ?? '',
    lastModified,
    path: optionalText(json, 'path', LIMITS.pathLength),
    fingerprint: requiredText(json, 'fingerprint', MAX_FIELD_LENGTH),
    algorithm,
    hash: json.hash == null ? undefined : hashOf(json, algorithm),
    key: optionalText(json, 'key', MAX_FIELD_LENGTH),
    data: dataOf(json),
  }
}

export function parseProof(json: Json): Proof {
  return {
    hash: hashOf(json, 'md5', 'sha256'),
    key: optionalText(json, 'key', MAX_FIELD_LENGTH),
    data: dataOf(json),
  }
}

/** The content of a small file that came with its description. */
export function parseInline(json: Json, { size, hash, key }: Description): Buffer | undefined {
  const text = optionalText(json, 'content', LIMITS.jsonBytes)
  if (!text) return undefined
  const content = Buffer.from(text, 'base64')
  if (content.length !== size || !hash || !key) {
    throw badRequest('"content" must be the whole file in base64, and needs "hash" and "key"')
  }
  return content
}

function sizeOf({ size }: Json): number {
  if (typeof size === 'number' && Number.isSafeInteger(size) && size >= 0) return size
  throw badRequest('"size" must be a whole number of bytes')
}

function lastModifiedOf({ lastModified }: Json): number | undefined {
  if (lastModified == null) return undefined
  if (typeof lastModified === 'number') return lastModified
  throw badRequest('"lastModified" must be a number')
}

function algorithmOf({ algorithm }: Json): HashAlgorithm {
  try {
    return parseAlgorithm(algorithm, 'algorithm')
  } catch {
    throw badRequest('"algorithm" must be "md5" or "sha256"')
  }
}

function hashOf(json: Json, ...algorithms: HashAlgorithm[]): string {
  for (const algorithm of algorithms) {
    const hash = parseDigest(json.hash, algorithm)
    if (hash) return hash
  }
  throw badRequest(`"hash" must be a hex digest made with ${algorithms.join(' or ')}`)
}

function dataOf({ data }: Json): Json | undefined {
  if (data == null) return undefined
  if (isObject(data)) return data
  throw badRequest('"data" must be an object')
}

function optionalText(json: Json, field: string, maxLength: number): string | undefined {
  const text = json[field] ?? ''
  if (typeof text !== 'string') throw badRequest(`"${field}" must be text`)
  if (text.length > maxLength) throw badRequest(`"${field}" is longer than ${maxLength} characters`)
  return text || undefined
}

function requiredText(json: Json, field: string, maxLength: number): string {
  const text = optionalText(json, field, maxLength)
  if (!text) throw badRequest(`"${field}" is missing`)
  return text
}
