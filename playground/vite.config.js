import vue from '@vitejs/plugin-vue'
import { join } from 'node:path'
import { defineConfig } from 'vite'
import { sourceAliases } from '../scripts/source-aliases.js'

const UPLOADS = '**/playground/uploads/**'
const VITES_OWN_DENIED = ['.env', '.env.*', '*.{crt,pem}', '**/.git/**']

const backEnd = {
  name: 'back-end',
  async configureServer(server) {
    // Loaded through Vite, so that it too can import the package by its public names.
    const { createMiddlewares } = await server.ssrLoadModule('/server/index.ts')
    for (const middleware of createMiddlewares(join(import.meta.dirname, 'uploads'))) {
      server.middlewares.use(middleware)
    }
  },
}

export default defineConfig({
  plugins: [vue(), backEnd],
  resolve: { alias: sourceAliases },
  cacheDir: '../.cache/playground',
  // A dependency that Vite discovers late would reload the page in the middle of an upload.
  optimizeDeps: {
    noDiscovery: true,
    include: [
      'vue',
      'vue-router',
      'element-plus',
      '@element-plus/icons-vue',
      'axios',
      'cropperjs',
      'hash-wasm',
      'idb-keyval',
      'spark-md5',
      'sortablejs',
    ],
  },
  server: { host: 'localhost', watch: { ignored: UPLOADS }, fs: { deny: [...VITES_OWN_DENIED, UPLOADS] } },
})
