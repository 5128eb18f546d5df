import { clientOf } from './client'
import { md5, randomBytes } from './files'

/** A file for a group: its description, with `bytes` beside it. */
export function memberOf(key, bytes, more) {
  const fingerprint = md5(bytes.subarray(0, 4))
  return {
    name: `${key}.bin`,
    size: bytes.length,
    fingerprint,
    hash: md5(bytes),
    key,
    bytes,
    sent: true,
    ...more,
  }
}

/** Files with the keys `k0`, `k1` and so on, each with other bytes. */
export function some(count, size = 100, prefix = 'k') {
  const keys = Array.from({ length: count }, (_, n) => `${prefix}${n}`)
  return keys.map((key) => memberOf(key, randomBytes(size, key)))
}

const describe = (member) => ({ ...member, bytes: undefined })

/** The body of a request that sends these files. */
export function frameOf(members) {
  const manifest = Buffer.from(JSON.stringify({ files: members.map(describe) }))
  const length = Buffer.alloc(4)
  length.writeUInt32BE(manifest.length)
  return Buffer.concat([length, manifest, ...members.flatMap(({ sent, bytes }) => (sent ? bytes : []))])
}

/** The bare client, with the two routes for groups. `ask` and `send` give the answer's entries. */
export function groupClientOf(action, user) {
  const client = clientOf(action, user)
  const post = (body) =>
    client.call('POST', '/uploads/group/send', body, { 'content-type': 'application/octet-stream' })
  return {
    ...client,
    post,
    ask: async (members) =>
      (await client.call('POST', '/uploads/group/ask', { files: members.map(describe) })).files,
    send: async (members) => (await post(frameOf(members))).files,
  }
}
