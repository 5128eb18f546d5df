import vue from '@vitejs/plugin-vue'
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type { BuildEnvironmentOptions, Plugin } from 'vite'
import { defineConfig } from 'vitest/config'
import { BROWSERS } from './scripts/browsers.js'
import { inlineConstants } from './scripts/inline-constants.js'
import { moduleOrder } from './scripts/module-order.js'
import { sameMd5 } from './scripts/same-md5.js'
import { sourceAliases } from './scripts/source-aliases.js'

const STYLESHEET = 'src/components/chunked-upload.css'

/** The stylesheet with its imports in place, so that a plain page needs one request. */
function wholeStylesheet(): string {
  const contentOf = (_rule: string, path: string): string =>
    readFileSync(join(dirname(STYLESHEET), path), 'utf8')
  return readFileSync(STYLESHEET, 'utf8').replace(/@import '(.+)';/g, contentOf)
}

/** Ships our stylesheet as `style.css`, and keeps the import of it in the `style` entry. */
const stylesheet: Plugin = {
  name: 'stylesheet',
  apply: 'build',
  enforce: 'pre',
  resolveId: (id) => (id.endsWith('chunked-upload.css') ? { id: './style.css', external: true } : null),
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'style.css', source: wholeStylesheet() })
  },
}

const REQUEST = 'src/core/request/index.ts'
const REQUEST_IN_NODE = 'src/core/request/in-node.ts'

/** Imports the request layer as `#request`, for which package.json gives Node and browsers a module each. */
const requestByCondition: Plugin = {
  name: 'request-by-condition',
  apply: 'build',
  enforce: 'pre',
  async resolveId(id, importer) {
    if (!importer || importer.endsWith(REQUEST_IN_NODE)) return null
    const resolved = await this.resolve(id, importer)
    return resolved?.id.endsWith(REQUEST) ? { id: '#request', external: true } : null
  },
}

const modules: BuildEnvironmentOptions = {
  // The browser's part of the source keeps to older syntax by itself; see scripts/browser-floor.js.
  target: 'es2022',
  minify: false,
  lib: {
    formats: ['es'],
    entry: {
      index: 'src/index.ts',
      style: 'src/style.ts',
      resolver: 'src/resolver.ts',
      'core/request/index': REQUEST,
      'core/request/in-node': REQUEST_IN_NODE,
      'cli/index': 'src/cli/index.ts',
      'server/index': 'src/server/index.ts',
      'server/s3/index': 'src/server/s3/index.ts',
    },
  },
  rolldownOptions: {
    external: (id) => /^[@a-z]/.test(id) && !id.startsWith('src/') && !/^[a-z]:[\\/]|^plugin-vue:/i.test(id),
    // A file for each module, so that an app's bundler can leave out what is not used.
    output: { preserveModules: true, preserveModulesRoot: 'src' },
  },
}

/** One file for a script tag, with all that it needs but Vue and Element Plus. */
const script: BuildEnvironmentOptions = {
  target: BROWSERS,
  emptyOutDir: false,
  lib: {
    formats: ['iife'],
    entry: 'src/index.ts',
    name: 'ElementPlusChunkedUpload',
    fileName: () => 'index.global.js',
  },
  rolldownOptions: {
    external: ['vue', 'element-plus'],
    output: { globals: { vue: 'Vue', 'element-plus': 'ElementPlus' } },
  },
}

// A name for each element's fixed attributes adds more to an app's bundle than it saves in a render.
const SMALL_TEMPLATES = { template: { compilerOptions: { hoistStatic: false } } }

const inBrowser = { globalSetup: 'tests/support/build-harness.ts', testTimeout: 90_000, hookTimeout: 90_000 }

export default defineConfig(({ mode }) => ({
  plugins:
    mode === 'script'
      ? [vue(), sameMd5]
      : [vue(SMALL_TEMPLATES), stylesheet, requestByCondition, sameMd5, inlineConstants, moduleOrder],
  resolve: { alias: sourceAliases },
  build: mode === 'script' ? script : modules,
  worker: {
    plugins: () => [sameMd5],
    rolldownOptions: {
      // A worker ships as a string, which no app's bundler lowers, and in which Nuxt would replace `typeof window`.
      transform: { target: BROWSERS, define: { 'typeof window': '"undefined"' } },
      // Strict, like the page's modules, or the minifier would give the worker's MD5 another shape.
      output: { minify: { compress: { target: BROWSERS } }, comments: false, strict: true },
    },
  },
  test: {
    // More than a small machine has cores, since many tests wait for a timer.
    maxWorkers: 4,
    tags: [{ name: 'slow', description: 'Left out of `npm test`, and run by `test:interop`.' }],
    expect: { poll: { timeout: 30_000 } },
    projects: [
      {
        extends: true,
        // One file loads in a fraction of the time of the thousand modules that it is built from.
        resolve: { alias: [{ find: /^element-plus$/, replacement: 'element-plus/dist/index.full.mjs' }] },
        test: {
          name: 'unit',
          include: ['tests/{unit,protocols}/**/*.test.ts'],
          isolate: false,
          setupFiles: 'tests/support/fresh-modules.ts',
          testTimeout: 90_000,
        },
      },
      {
        extends: true,
        // Without isolation, a worker keeps its Chromium from one file to the next.
        test: { name: 'browser', include: ['tests/browser/**/*.test.ts'], isolate: false, ...inBrowser },
      },
      {
        extends: true,
        test: {
          name: 'interop',
          include: ['tests/{interop,protocols}/**/*.test.ts'],
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          ...inBrowser,
        },
      },
    ],
  },
}))
