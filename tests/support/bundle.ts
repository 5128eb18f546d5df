import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'
import { manifest } from './package'

const PRELOADED = /(workers\/md5|core\/request\/index)\.js$/

export const gzipped = (text) => gzipSync(text).length

/** What an app loads for one export, up front and then at idle, minified, beside vue, element-plus and axios. */
export async function bundleOf(app, name) {
  const input = join(app, 'entry.js')
  writeFileSync(input, `import '${manifest.name}/style.css'\nexport { ${name} } from '${manifest.name}'\n`)
  const { output } = await build({
    configFile: false,
    root: app,
    logLevel: 'error',
    build: {
      write: false,
      rolldownOptions: {
        input,
        external: ['vue', 'element-plus', 'axios'],
        preserveEntrySignatures: 'allow-extension',
      },
    },
  })
  /** These chunks, and all that they import. */
  function closure(isStart) {
    const chunks = new Set(output.filter(isStart))
    for (const chunk of chunks) {
      for (const other of output) if (chunk.imports.includes(other.fileName)) chunks.add(other)
    }
    return [...chunks]
  }
  const upFront = closure(({ isEntry }) => isEntry)
  const preloaded = closure(({ moduleIds }) => moduleIds?.some((id) => PRELOADED.test(id)))
  return {
    code: upFront.map(({ code }) => code).join('\n'),
    css: output.find(({ fileName }) => fileName.endsWith('.css')).source,
    preloaded: preloaded
      .filter((chunk) => !upFront.includes(chunk))
      .map(({ code }) => code)
      .join('\n'),
    modules: upFront.flatMap(({ modules }) =>
      Object.keys(modules).filter((id) => modules[id].renderedLength),
    ),
  }
}
