import vue from '@vitejs/plugin-vue'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from 'vite'
import { sourceAliases } from '../../scripts/source-aliases.js'

export default async function ({ provide }) {
  const outDir = mkdtempSync(join(tmpdir(), 'harness-'))
  await build({
    configFile: false,
    root: join(import.meta.dirname, 'harness'),
    logLevel: 'error',
    plugins: [vue()],
    // With the template compiler and Vue's warnings, which fail a test.
    resolve: { alias: [...sourceAliases, { find: /^vue$/, replacement: 'vue/dist/vue.esm-bundler.js' }] },
    define: { 'process.env.NODE_ENV': '"development"' },
    build: { outDir, emptyOutDir: true, minify: false, reportCompressedSize: false },
  })
  provide('harness', outDir)
  return () => rmSync(outDir, { recursive: true, force: true })
}
