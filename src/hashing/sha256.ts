// Only pages that hash with SHA-256 fetch this module.
// hash-wasm's main entry is one module, so an import of it here would put SHA-256 beside MD5, in every app's bundle.
// @ts-expect-error -- its builds for a single algorithm have no types
import sha256Build from 'hash-wasm/dist/sha256.umd.min.js'
import { reusing } from './wasm-hasher'

export { default as Sha256Worker } from './workers/sha256?worker&inline'

export const takeSha256Hasher = reusing(sha256Build.createSHA256)
