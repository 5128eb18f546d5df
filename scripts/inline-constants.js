import { transformWithOxc } from 'vite'

/** As the build prints it, at the top level of a module. */
const NAMED_NUMBER = /^var ([A-Z][A-Z_\d]+) = (\d[\w.]*(?: \* [KM]iB)?);\n/gm
const FOR_NODE = /^(server|cli)\//

/** Writes a module's own named numbers where they are used. An app's Vite would keep a variable for each. */
export const inlineConstants = {
  name: 'inline-constants',
  apply: 'build',
  async renderChunk(code, { fileName, exports }) {
    if (FOR_NODE.test(fileName)) return null
    const define = {}
    let rest = code
    for (const [declaration, name, value] of code.matchAll(NAMED_NUMBER)) {
      if (exports.includes(name)) continue
      define[name] = value
      rest = rest.replace(declaration, '')
    }
    const transformed = await transformWithOxc(rest, fileName, { define, sourcemap: false })
    return transformed.code
  },
}
