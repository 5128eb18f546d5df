/** The magic number "\0asm" and version 1, with no content. */
const EMPTY_MODULE = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]

let isAllowed: boolean | undefined

/** False under a CSP without `'wasm-unsafe-eval'`. It is tried once, since each try is reported as a violation. */
export function isWasmAllowed(): boolean {
  isAllowed ??= canCompile()
  return isAllowed
}

function canCompile(): boolean {
  try {
    new WebAssembly.Module(new Uint8Array(EMPTY_MODULE))
    return true
  } catch {
    return false
  }
}
