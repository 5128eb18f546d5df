import { loaded } from '../core/error'

// A failed import is kept too. Each new try would fire `vite:preloadError`, on which apps reload the page.
let sha256: Promise<typeof import('./sha256')> | undefined
let scriptHasher: Promise<typeof import('./script-hasher')> | undefined

/** SHA-256 in WebAssembly, for the page and for a worker. */
export function loadSha256(): Promise<typeof import('./sha256')> {
  sha256 ??= loaded(import('./sha256'))
  return sha256
}

/** Both algorithms in plain JavaScript. */
export function loadScriptHasher(): Promise<typeof import('./script-hasher')> {
  scriptHasher ??= loaded(import('./script-hasher'))
  return scriptHasher
}
