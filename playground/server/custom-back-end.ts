import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { mkdir, open, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { routes, type Middleware } from './routes'

/** A back end as teams often have one: numbered parts under the file's hash, and a merge call. */
export function customBackEnd(directory: string): Middleware {
  const partsOf = (query: URLSearchParams): string => join(directory, `${word(query, 'hash')}.parts`)

  return routes({
    async 'GET /api/custom/parts'({ query }) {
      const names = await readdir(partsOf(query)).catch(() => [])
      return { code: 0, data: names.map(Number).filter(Number.isInteger) }
    },

    async 'PUT /api/custom/part'({ req, query }) {
      const folder = partsOf(query)
      const draft = join(folder, randomUUID())
      await mkdir(folder, { recursive: true })
      // Renamed once whole, so that a broken part is never listed.
      await writeFile(draft, await buffer(req))
      await rename(draft, join(folder, word(query, 'seq')))
      return { code: 0 }
    },

    async 'POST /api/custom/merge'({ query }) {
      const hash = word(query, 'hash')
      async function* parts(): AsyncIterable<Buffer> {
        for (let seq = 0; seq < Number(query.get('count')); seq++) {
          yield readFile(join(partsOf(query), String(seq)))
        }
      }
      const draft = join(partsOf(query), randomUUID())
      await pipeline(parts, createWriteStream(draft))
      await rename(draft, join(directory, hash))
      await rm(partsOf(query), { recursive: true })
      return { code: 0, data: { url: `/api/custom/file?hash=${hash}` } }
    },

    async 'GET /api/custom/file'({ res, query }) {
      const file = await open(join(directory, word(query, 'hash')))
      res.writeHead(200, { 'Content-Type': 'application/octet-stream' })
      await pipeline(file.createReadStream(), res)
    },
  })
}

/** A parameter that is safe as a file name. */
function word(query: URLSearchParams, name: string): string {
  const value = query.get(name) ?? ''
  if (!/^\w+$/.test(value)) throw new Error(`"${name}" must be letters and digits`)
  return value
}
