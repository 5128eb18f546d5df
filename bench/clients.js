// Bare clients of the native protocol, for loads that one browser cannot make.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { MiB, verify, withServer } from './stage.js'

const CHUNK = 4 * MiB

function call(method, url, body) {
  const isJson = !Buffer.isBuffer(body)
  return new Promise((resolve, reject) =>
    request(url, { method, headers: isJson ? { 'Content-Type': 'application/json' } : {} }, (res) =>
      resolve(json(res)),
    )
      .on('error', reject)
      .end(isJson ? JSON.stringify(body) : body),
  )
}

async function upload(origin, { bytes, hash }) {
  const uploads = `${origin}/api/upload/uploads`
  const { id } = await call('POST', uploads, { name: hash, size: bytes.length, fingerprint: hash })
  for (let start = 0; start < bytes.length; start += CHUNK) {
    await call('PUT', `${uploads}/${id}?offset=${start}`, bytes.subarray(start, start + CHUNK))
  }
  return call('POST', `${uploads}/${id}/merge`, { hash })
}

/** Runs `work` on every item, with so many clients at once. */
async function inLanes(clients, items, work) {
  const queue = items.entries()
  const results = []
  const lane = async () => {
    for (const [n, item] of queue) results[n] = await work(item)
  }
  await Promise.all(Array.from({ length: clients }, lane))
  return results
}

export function throughput(files, clients) {
  const loaded = files.map((file) => ({ ...file, bytes: readFileSync(file.path) }))
  return withServer(async (origin) => {
    const start = performance.now()
    const results = await inLanes(clients, loaded, (file) => upload(origin, file))
    const seconds = (performance.now() - start) / 1000
    await verify(results, files, origin)
    return { MiBs: loaded.reduce((sum, { bytes }) => sum + bytes.length, 0) / MiB / seconds }
  })
}

/** The median time to open an upload, once the server holds each of these numbers of files. */
export function openingTimes(counts) {
  return withServer(async (origin) => {
    const times = {}
    let stored = 0
    for (const count of counts) {
      const contents = Array.from({ length: count - stored }, (_, n) =>
        Buffer.from(`file ${1e6 + stored + n}`),
      )
      stored += contents.length
      await inLanes(32, contents, (bytes) =>
        upload(origin, { bytes, hash: createHash('md5').update(bytes).digest('hex') }),
      )
      const samples = await inLanes(1, Array(301).fill(), async () => {
        const start = performance.now()
        const { id } = await call('POST', `${origin}/api/upload/uploads`, {
          name: 'new',
          size: 12,
          fingerprint: `${start}`,
        })
        const ms = performance.now() - start
        await fetch(`${origin}/api/upload/uploads/${id}`, { method: 'DELETE' })
        return ms
      })
      times[`${count} files`] = { ms: samples.sort((a, b) => a - b)[150] }
    }
    return times
  })
}
