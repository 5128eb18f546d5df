import vue from '@vitejs/plugin-vue'
import { ChunkedUploadResolver } from 'element-plus-chunked-upload/resolver'
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { readFileSync } from 'node:fs'
import Components from 'unplugin-vue-components/vite'

const handler = createUploadHandler({
  directory: 'uploads',
  basePath: '/api/upload',
  owner: () => 'ann',
})

const backEnd = {
  name: 'back-end',
  configurePreviewServer: (server) => void server.middlewares.use(handler),
  configureServer(server) {
    server.middlewares.use(handler)
    server.middlewares.use('/rendered', async (req, res) => {
      const { render } = await server.ssrLoadModule('/src/render.ts')
      const page = readFileSync('hydrate.html', 'utf8').replace('</main>', `${await render()}</main>`)
      res.writeHead(200, { 'Content-Type': 'text/html' }).end(page)
    })
  },
}

export default {
  plugins: [vue(), Components({ resolvers: [ChunkedUploadResolver()], dts: false }), backEnd],
  build: { rolldownOptions: { input: ['whole.html', 'on-demand.html', 'auto-import.html', 'manager.html'] } },
}
