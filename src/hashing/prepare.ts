import { ignore } from '../core/abort'
import type { HashAlgorithm } from '../core/types'
import { hashBytes } from './in-page'
import { loadScriptHasher, loadSha256 } from './optional-code'
import { isWasmAllowed } from './wasm-support'

/**
 * Fetches the code that this page needs to hash, which for MD5 is usually none. It is for the moment of mounting,
 * because a deploy may have removed that code by the time of the first pick.
 */
export function prepareHashing(algorithm: HashAlgorithm): void {
  // A server has no use for it, and an app's test under jsdom may be over before it arrives.
  if (typeof document === 'undefined' || typeof Worker === 'undefined') return
  // A failure is reported with the first file that cannot be hashed.
  if (!isWasmAllowed()) loadScriptHasher().catch(ignore)
  else if (algorithm === 'sha256') loadSha256().catch(ignore)
  // Compiles it, so that the first small file need not wait for that.
  else hashBytes(new Uint8Array(), algorithm).catch(ignore)
}
