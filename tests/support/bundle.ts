import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'
import { manifest } from './package'

export const gzipped = (text) => gzipSync(text).length

/**
 * What one export and the stylesheet add to a minified app, without the chunks that `import()` would fetch.
 * The app already has Vue, Element Plus and the libraries in `shared`.
 */
export async function bundleOf(app, name, shared = []) {
  const input = join(app, 'entry.js')
  writeFileSync(input, `import '${manifest.name}/style.css'\nexport { ${name} } from '${manifest.name}'\n`)
  const { output } = await build({
    configFile: false,
    root: app,
    logLevel: 'error',
    // Vitest's NODE_ENV would keep what is only for development.
    define: { 'process.env.NODE_ENV': '"production"' },
    build: {
      write: false,
      rolldownOptions: {
        input,
        external: ['vue', 'element-plus', ...shared],
        preserveEntrySignatures: 'allow-extension',
      },
    },
  })

  // The entry, and all that it imports. A loop over a set also visits what is added meanwhile.
  const chunkSet = new Set(output.filter(({ isEntry }) => isEntry))
  for (const chunk of chunkSet) {
    for (const other of output) if (chunk.imports.includes(other.fileName)) chunkSet.add(other)
  }
  const chunks = [...chunkSet]
  return {
    scripts: chunks.map(({ code }) => code),
    css: output.find(({ fileName }) => fileName.endsWith('.css')).source,
    modules: chunks.flatMap(({ modules }) => Object.keys(modules).filter((id) => modules[id].renderedLength)),
  }
}
