import type { HashAlgorithm } from '../core/types'
import { parseAlgorithm, parseDigest } from '../hashing/algorithm'
import { isObject, type Json } from './http/body'
import { badRequest } from './http/errors'
import { LIMITS } from './limits'

const SHORT_TEXT = 255

/** What a client says of a file when it opens an upload. */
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

/** What a client says when it merges. */
export interface Proof {
  hash: string
  key?: string
  data?: Json
}

export function parseDescription(json: Json): Description {
  const { size, lastModified } = json
  if (!Number.isSafeInteger(size) || (size as number) < 0)
    throw badRequest('"size" must be a whole number of bytes')
  if (lastModified != null && typeof lastModified !== 'number')
    throw badRequest('"lastModified" must be a number')
  const algorithm = algorithmOf(json)
  return {
    name: required(json, 'name', LIMITS.nameLength),
    size: size as number,
    type: optional(json, 'type', SHORT_TEXT) ?? '',
    lastModified: lastModified ?? undefined,
    path: optional(json, 'path', LIMITS.pathLength),
    fingerprint: required(json, 'fingerprint', SHORT_TEXT),
    algorithm,
    hash: json.hash == null ? undefined : hashOf(json, algorithm),
    key: optional(json, 'key', SHORT_TEXT),
    data: dataOf(json),
  }
}

export function parseProof(json: Json): Proof {
  return { hash: hashOf(json, 'md5', 'sha256'), key: optional(json, 'key', SHORT_TEXT), data: dataOf(json) }
}

/** The content of a small file that came with its description. */
export function parseInline(json: Json, { size, hash, key }: Description): Buffer | undefined {
  const text = optional(json, 'content', LIMITS.jsonBytes)
  if (!text) return undefined
  const content = Buffer.from(text, 'base64')
  if (content.length !== size || !hash || !key)
    throw badRequest('"content" must be the whole file in base64, and needs "hash" and "key"')
  return content
}

function algorithmOf({ algorithm }: Json): HashAlgorithm {
  try {
    return parseAlgorithm(algorithm, 'algorithm')
  } catch {
    throw badRequest('"algorithm" must be "md5" or "sha256"')
  }
}

function hashOf(json: Json, ...algorithms: HashAlgorithm[]): string {
  const hash = algorithms.map((algorithm) => parseDigest(json.hash, algorithm)).find(Boolean)
  if (!hash) throw badRequest(`"hash" must be a hex digest made with ${algorithms.join(' or ')}`)
  return hash
}

function dataOf({ data }: Json): Json | undefined {
  if (data == null || isObject(data)) return data ?? undefined
  throw badRequest('"data" must be an object')
}

function optional(json: Json, field: string, longest: number): string | undefined {
  const text = json[field] ?? ''
  if (typeof text !== 'string') throw badRequest(`"${field}" must be text`)
  if (text.length > longest) throw badRequest(`"${field}" is longer than ${longest} characters`)
  return text || undefined
}

function required(json: Json, field: string, longest: number): string {
  const text = optional(json, field, longest)
  if (!text) throw badRequest(`"${field}" is missing`)
  return text
}
