import type { UploadHandler } from 'element-plus-chunked-upload/server'
import { randomUUID } from 'node:crypto'
import { pipeline } from 'node:stream/promises'
import { routes, type Middleware } from './routes'

const LIFE_MS = 30_000

/** Links that expire, as a private bucket gives them. A real app checks here who is asking. */
export function privateFiles(files: UploadHandler['files']): Middleware {
  const tickets = new Map<string | null, string>()

  return routes({
    'GET /api/link'({ query }) {
      const ticket = randomUUID()
      tickets.set(ticket, query.get('id') ?? '')
      setTimeout(() => tickets.delete(ticket), LIFE_MS).unref()
      return { url: `/api/private?ticket=${ticket}` }
    },

    async 'GET /api/private'({ res, query }) {
      const file = await files.get(tickets.get(query.get('ticket')) ?? '')
      if (!file) throw new Error('This link has expired')
      const content = await files.open(file.id)
      // A browser shows such a picture in an <img>, and runs nothing.
      await pipeline(content, res.writeHead(200, { 'Content-Type': 'application/octet-stream' }))
    },
  })
}
