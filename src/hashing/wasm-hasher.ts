import type { Hasher } from './digest'

export interface WasmHasher extends Hasher {
  init(): unknown
}

/** Each hasher holds its own memory, so finished ones are used again. Rejects where WebAssembly is blocked. */
export function reusing(create: () => Promise<WasmHasher>): () => Promise<Hasher> {
  const idle: WasmHasher[] = []
  return async () => {
    const hasher = idle.pop() ?? (await create())
    hasher.init()
    return {
      update: hasher.update,
      digest() {
        idle.push(hasher)
        return hasher.digest()
      },
    }
  }
}
