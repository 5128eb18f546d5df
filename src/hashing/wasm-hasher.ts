import type { IHasher } from 'hash-wasm'
import type { Hasher } from './digest'

/** Each hasher holds its own memory, so finished ones are used again. Rejects where WebAssembly is blocked. */
export function reusing(create: () => Promise<IHasher>): () => Promise<Hasher> {
  const idle: IHasher[] = []
  return async () => {
    const hasher = (idle.pop() ?? (await create())).init()
    return {
      update: hasher.update,
      digest() {
        idle.push(hasher)
        return hasher.digest('hex')
      },
    }
  }
}
