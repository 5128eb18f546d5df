import { randomUUID } from 'node:crypto'
import { startBackEnd, status } from './back-end'

/** As tus-php behaves: each upload is appended to the file of its name, and an empty one makes none. */
export async function startTusPhp() {
  const byName = new Map()
  const routes = {
    'POST /tus'({ headers }) {
      const path = `/tus/${randomUUID()}`
      const name = Buffer.from(/filename ([^,]*)/.exec(headers['upload-metadata'])[1], 'base64').toString()
      let offset = 0
      routes[`HEAD ${path}`] = () => status(200, '', { 'Upload-Offset': offset })
      routes[`PATCH ${path}`] = ({ part }) => {
        byName.set(name, Buffer.concat([byName.get(name) ?? Buffer.alloc(0), part.bytes]))
        offset += part.bytes.length
        return status(204, '', { 'Upload-Offset': offset })
      }
      routes[`GET ${path}/get`] = () =>
        byName.has(name) ? status(206, 'x') : status(404, '404 upload not found.')
      names.set(path, name)
      return status(201, '', { Location: path })
    },
  }
  const names = new Map()
  const server = await startBackEnd(routes)
  return Object.assign(server, { download: (url) => byName.get(names.get(new URL(url).pathname)) })
}
