import vue from '@vitejs/plugin-vue'
import { readFileSync } from 'node:fs'
import type { Plugin } from 'vite'
import { defineConfig } from 'vitest/config'
import { sourceAliases } from './scripts/source-aliases.js'

const STYLESHEET = 'src/components/chunked-upload.css'

/** Ships our stylesheet as `style.css`, and keeps the import of it in the `style` entry. */
const stylesheet: Plugin = {
  name: 'stylesheet',
  apply: 'build',
  enforce: 'pre',
  resolveId: (id) => (id.endsWith('chunked-upload.css') ? { id: './style.css', external: true } : null),
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'style.css', source: readFileSync(STYLESHEET) })
  },
}

const inBrowser = { globalSetup: 'tests/support/build-harness.ts', testTimeout: 90_000, hookTimeout: 90_000 }

export default defineConfig({
  plugins: [vue(), stylesheet],
  resolve: { alias: sourceAliases },
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      formats: ['es'],
      entry: {
        index: 'src/index.ts',
        style: 'src/style.ts',
        'cli/index': 'src/cli/index.ts',
        'server/index': 'src/server/index.ts',
        'server/s3/index': 'src/server/s3/index.ts',
      },
    },
    rolldownOptions: {
      external: (id) =>
        /^[@a-z]/.test(id) && !id.startsWith('src/') && !/^[a-z]:[\\/]|^plugin-vue:/i.test(id),
      // A file for each module, so that an app's bundler can leave out what is not used.
      output: { preserveModules: true, preserveModulesRoot: 'src' },
    },
  },
  worker: { rolldownOptions: { output: { minify: true, comments: false } } },
  test: {
    maxWorkers: 2,
    expect: { poll: { timeout: 30_000 } },
    projects: [
      { extends: true, test: { name: 'unit', include: ['tests/unit/**/*.test.ts'], testTimeout: 90_000 } },
      { extends: true, test: { name: 'browser', include: ['tests/browser/**/*.test.ts'], ...inBrowser } },
      { extends: true, test: { name: 'interop', include: ['tests/interop/**/*.test.ts'], ...inBrowser } },
    ],
  },
})
