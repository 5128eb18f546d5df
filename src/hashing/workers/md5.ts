import binary from 'virtual:md5-binary'
import { toHex } from '../../core/hex'
import { KiB } from '../../core/size'
import type { WasmHasher } from '../wasm-hasher'
import { serve } from './serve'

// The binary takes its input, and leaves the digest, in one buffer of this size.
const BUFFER_SIZE = 16 * KiB
const DIGEST_SIZE = 16

interface Md5Exports {
  memory: WebAssembly.Memory
  Hash_GetBuffer(): number
  Hash_Init(): void
  Hash_Update(length: number): void
  Hash_Final(): void
}

async function createMd5(): Promise<WasmHasher> {
  const code = Uint8Array.from(binary.match(/../g)!, (byte) => parseInt(byte, 16))
  const md5 = (await WebAssembly.instantiate(code)).instance.exports as unknown as Md5Exports
  const buffer = new Uint8Array(md5.memory.buffer, md5.Hash_GetBuffer(), BUFFER_SIZE)
  return {
    init: md5.Hash_Init,
    update(bytes) {
      for (let start = 0; start < bytes.length; start += BUFFER_SIZE) {
        const piece = bytes.subarray(start, start + BUFFER_SIZE)
        buffer.set(piece)
        md5.Hash_Update(piece.length)
      }
    },
    digest() {
      md5.Hash_Final()
      return toHex(buffer.subarray(0, DIGEST_SIZE))
    },
  }
}

serve(createMd5)
