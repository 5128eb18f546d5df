import { build } from 'vite'

const MD5 = 'src/hashing/md5-wasm.ts'

/**
 * An app gets hash-wasm's MD5 twice: as code, and in the string of the worker. This puts all of it in one function.
 * A minifier then gives both copies the same names, and gzip stores the second almost for free.
 */
export const sameMd5 = {
  name: 'same-md5',
  apply: 'build',
  async load(id) {
    if (!id.endsWith(MD5)) return null
    const lib = { entry: id, formats: ['iife'], name: 'createMD5' }
    const [{ output }] = await build({
      configFile: false,
      logLevel: 'error',
      build: { lib, minify: false, write: false },
    })
    return `${output[0].code}\nexport default createMD5\n`
  },
}
