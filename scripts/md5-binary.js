import { createMD5 } from 'hash-wasm'

const ID = 'virtual:md5-binary'

/** hash-wasm does not export its WebAssembly, so this notes what it compiles. */
async function compiledBy(create) {
  const { compile } = WebAssembly
  let binary
  WebAssembly.compile = (bytes) => compile((binary = bytes))
  await create().finally(() => (WebAssembly.compile = compile))
  return Buffer.from(binary)
}

// Once for the process, as hash-wasm compiles only once. In hex, which gzips smaller than base64.
const hex = (globalThis[Symbol.for(ID)] ??= compiledBy(createMD5).then((binary) => binary.toString('hex')))

/** Gives the MD5 worker hash-wasm's binary without the code around it, which would add 2 kB to every page. */
export function md5Binary() {
  return {
    name: 'md5-binary',
    config: () => ({ worker: { plugins: () => [md5Binary()] } }),
    resolveId: (id) => (id === ID ? `\0${ID}` : null),
    load: async (id) => (id === `\0${ID}` ? `export default '${await hex}'` : null),
  }
}
