import { connect } from 'node:net'
import { md5 } from './files'

/** A bare client of the native protocol, written from docs/openapi.yaml. */
export function clientOf(action, user = 'ann') {
  async function call(method, path, body, headers) {
    const isJson = body !== undefined && !Buffer.isBuffer(body)
    const response = await fetch(action + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { 'x-user': user, ...(isJson && { 'content-type': 'application/json' }), ...headers },
    })
    const bytes = Buffer.from(await response.arrayBuffer())
    const isAnswer = bytes.length && response.headers.get('content-type')?.startsWith('application/json')
    return { ...(isAnswer && JSON.parse(bytes)), status: response.status, headers: response.headers, bytes }
  }

  const client = {
    call,
    open: (bytes, more) =>
      call('POST', '/uploads', {
        name: 'a.bin',
        size: bytes.length,
        fingerprint: md5(bytes.subarray(0, 4)),
        ...more,
      }),
    put: (id, bytes, start = 0, end = bytes.length) =>
      call('PUT', `/uploads/${id}?offset=${start}`, bytes.subarray(start, end)),
    merge: (id, bytes, more) => call('POST', `/uploads/${id}/merge`, { hash: md5(bytes), ...more }),
    download: (id, headers) => call('GET', `/files/${id}`, undefined, headers),

    async upload(bytes, more) {
      const { id, duplicate } = await client.open(bytes, { hash: md5(bytes), ...more })
      if (!duplicate) await client.put(id, bytes)
      return client.merge(id, bytes)
    },

    /** Sends a request's head as it is written. The body is up to the caller. */
    begin(line, headers) {
      const { port, pathname } = new URL(action)
      const socket = connect(port, '127.0.0.1').on('error', () => undefined)
      const fields = Object.entries({ Host: 'test', 'X-User': user, ...headers }).map(
        ([name, value]) => `${name}: ${value}\r\n`,
      )
      socket.write(`${line.replace(' ', ` ${pathname}`)} HTTP/1.1\r\n${fields.join('')}\r\n`)
      const status = new Promise((resolve) => {
        socket.once('data', (head) => resolve(Number(head.toString().split(' ')[1])))
        socket.once('close', () => resolve('closed'))
      })
      return { socket, status }
    },
  }
  return client
}
