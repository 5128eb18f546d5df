import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'
import { manifest } from './package'

export const gzipped = (text) => gzipSync(text).length

/** What an app loads up front for one export, minified, beside vue, element-plus and axios. */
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
  const upFront = new Set(output.filter(({ isEntry }) => isEntry))
  for (const chunk of upFront) {
    for (const other of output) if (chunk.imports.includes(other.fileName)) upFront.add(other)
  }
  return {
    code: [...upFront].map(({ code }) => code).join('\n'),
    css: output.find(({ fileName }) => fileName.endsWith('.css')).source,
    worker: output.find(({ facadeModuleId }) => facadeModuleId?.endsWith('workers/md5.js')).code,
    modules: [...upFront].flatMap(({ modules }) =>
      Object.keys(modules).filter((id) => modules[id].renderedLength),
    ),
  }
}
