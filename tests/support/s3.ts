import {
  CreateBucketCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  S3Client,
} from '@aws-sdk/client-s3'
import { createS3Handler } from 'element-plus-chunked-upload/server/s3'
import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { md5, MiB } from './files'
import { closing, listen } from './server'

export const PART = 5 * MiB

/** Starts a real store on loopback. It fails if Debian's python3-swift or memcached is missing. */
export async function startStore() {
  const child = spawn(join(import.meta.dirname, 'local-s3'), { stdio: ['ignore', 'pipe', 'pipe'] })
  let log = ''
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-2000)
  })
  const exited = once(child, 'exit')
  const [line] = await Promise.race([
    once(child.stdout, 'data'),
    exited.then(() => Promise.reject(new Error(`local-s3 needs python3-swift and memcached:\n${log}`))),
  ])
  return {
    url: String(line).trim(),
    stop: () => {
      child.kill()
      return exited
    },
  }
}

/**
 * A new bucket, behind a proxy that has the manual's CORS rule and passes the signed Host on.
 * Requests are logged in `requests`, and go through `intercept(req, res, pass, entry)` if that is set.
 */
export async function createBucket(store) {
  const endpoint = await listen((req, res) => {
    const { method, url, headers } = req
    if (headers.origin) res.setHeader('Access-Control-Allow-Origin', headers.origin)
    if (method === 'OPTIONS') {
      const allowed = {
        'Access-Control-Allow-Methods': 'PUT',
        'Access-Control-Allow-Headers': 'content-md5, content-type',
      }
      return res.writeHead(200, allowed).end()
    }
    const query = new URL(url, endpoint).searchParams
    const completes = method === 'POST' && query.has('uploadId')
    const entry = { method, url, headers, query, completes, part: Number(query.get('partNumber')) }
    bucket.requests.push(entry)
    res.on('finish', () => {
      entry.status = res.statusCode
    })
    // With `onAnswer`, the store does its work, but the caller answers.
    const pass = (onAnswer = (answer) => answer.pipe(res.writeHead(answer.statusCode, answer.headers))) => {
      const upstream = request(store.url, { method, path: url, headers, agent: false }, onAnswer)
      res.on('close', () => upstream.destroy())
      // Swift sends stray bytes after its 404 to a HEAD, which spoil the connection but not the answer.
      req.pipe(upstream.on('error', () => upstream.res?.complete || res.destroy()))
    }
    if (bucket.intercept) bucket.intercept(req, res, pass, entry)
    else pass()
  })

  // Checksum settings are left at the SDK's defaults, as in most apps.
  const client = new S3Client({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: 'test:tester', secretAccessKey: 'testing' },
  })
  onTestFinished(() => client.destroy())
  const Bucket = randomUUID()
  const bucket = {
    client,
    name: Bucket,
    requests: [],
    intercept: undefined,
    parts: () => bucket.requests.filter(({ part }) => part),
    async keys(folder = '') {
      const { Contents = [] } = await client.send(new ListObjectsV2Command({ Bucket }))
      return Contents.map(({ Key }) => Key).filter((key) => key.includes(folder))
    },
    multiparts: async () => (await client.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? [],

    /** Two handlers at `/api/s3` that take turns, and whose owner is the `x-user` header. `files` is the first one's. */
    handlers(options = {}) {
      const owner = (req) => req.headers['x-user']
      const pair = [1, 2].map(() =>
        closing(createS3Handler({ client, bucket: Bucket, basePath: '/api/s3', owner, ...options })),
      )
      return Object.assign((req, res) => pair.reverse()[0](req, res), { files: pair[0].files })
    },
  }
  await client.send(new CreateBucketCommand({ Bucket }))
  return bucket
}

/** The handler's protocol, spoken without the transport. */
export function s3ClientOf(base, user) {
  async function call(method, path, json) {
    const headers = { 'Content-Type': 'application/json', ...(user && { 'X-User': user }) }
    const answer = await fetch(base + path, { method, headers, body: JSON.stringify(json) })
    return { status: answer.status, ...(await answer.json().catch(() => ({}))) }
  }
  const client = {
    call,
    open: ({ name, size, hash }, more) =>
      call('POST', '/uploads', { name, size, hash, fingerprint: 'f', partSize: PART, ...more }),
    sign: (id, bytes, number = 1) => call('POST', `/uploads/${id}/parts`, { number, md5: md5(bytes) }),
    merge: (id, { name, hash }) => call('POST', `/uploads/${id}/merge`, { hash, key: md5(name) }),
    fetchFile: (id, init) => fetch(`${base}/files/${id}`, init),
    text: async (id) => (await client.fetchFile(id)).text(),
    /** Opens an upload and sends its one part, unless it is a duplicate. */
    async send(file) {
      const { id, duplicate } = await client.open(file)
      if (!duplicate) await put(await client.sign(id, file.bytes), file.bytes)
      return id
    },
    upload: async (file) => client.merge(await client.send(file), file),
  }
  return client
}

export const put = async ({ url, headers }, body) =>
  (await fetch(url, { method: 'PUT', headers, body })).status
