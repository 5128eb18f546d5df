import express from 'express'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Frame } from '../../src/server/groups/frame'
import { md5, randomBytes } from '../support/files'
import { frameOf, groupClientOf, memberOf } from '../support/groups'
import { listed, listen, quietLogger, startServer } from '../support/server'

const RUNS = { seed: 1, numRuns: 200 }
const groups = fc
  .array(fc.tuple(fc.uint8Array({ maxLength: 40 }), fc.boolean(), fc.string({ unit: 'grapheme' })), {
    maxLength: 4,
  })
  .map((files) => files.map(([bytes, sent, key]) => memberOf(`k${key}`, Buffer.from(bytes), { sent })))

/** As the route reads it, from a body of unknown length. */
async function parse(bytes, cuts) {
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length]
  const frame = new Frame({ pieces: ends.map((end, n) => bytes.subarray(ends[n - 1] ?? 0, end)) })
  const contents = []
  for (const { length } of await frame.readManifest(String)) {
    const pieces = []
    await frame.read(length ?? 0, (piece) => pieces.push(piece))
    contents.push(length === undefined ? undefined : Buffer.concat(pieces))
  }
  await frame.expectEnd()
  return contents
}

test('a frame reads the same in any pieces, and not at all if it is shorter or longer', async () => {
  const property = fc.asyncProperty(groups, fc.array(fc.nat()), fc.nat(), async (members, cuts, end) => {
    const frame = frameOf(members)
    expect(await parse(frame, cuts)).toEqual(members.map(({ sent, bytes }) => (sent ? bytes : undefined)))
    for (const wrong of [frame.subarray(0, end % frame.length), Buffer.concat([frame, Buffer.alloc(1)])])
      await expect(parse(wrong, cuts)).rejects.toMatchObject({ status: 400 })
  })
  await fc.assert(property, RUNS)
})

test('a spoilt frame or field never fails the server, and never stores wrong bytes', async () => {
  const logger = quietLogger()
  const server = await startServer({ logger })
  const client = groupClientOf(server.action)
  const changed = fc
    .tuple(groups, fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 }))
    .map(([members, place, cut, put]) => {
      const frame = frameOf(members)
      const at = place % frame.length
      return Buffer.concat([frame.subarray(0, at), put, frame.subarray(at + cut)])
    })
  const field = fc.constantFrom(
    'name',
    'size',
    'hash',
    'key',
    'sent',
    'data',
    'algorithm',
    'fingerprint',
    'error',
    'owner',
  )
  const odd = fc
    .tuple(groups, field, fc.jsonValue())
    .map(([members, name, value]) => frameOf(members.map((member) => ({ ...member, [name]: value }))))
  const seen = new Set()
  const property = fc.asyncProperty(
    fc.oneof(changed, odd, fc.uint8Array().map(Buffer.from)),
    async (body) => {
      const before = await server.handler.files.usage('ann')
      const { status, files = [] } = await client.post(body)
      seen.add(status)
      for (const { error } of files) expect(error?.status ?? 200).toBeLessThan(500)
      if (status !== 200) expect(await server.handler.files.usage('ann')).toEqual(before)
    },
  )
  await fc.assert(property, RUNS)
  expect([[...seen].sort(), logger.lines]).toEqual([[200, 400, 413], []])
  const stored = await listed(server.handler.files)
  expect(stored.length).toBeGreaterThan(5)
  for (const { url, hash, owner } of stored)
    expect([md5(await server.download(url)), owner]).toEqual([hash, 'ann'])
})

test.for([
  ['JSON and forms', [express.json(), express.urlencoded({ extended: false })]],
  ['bytes', [express.raw({ type: '*/*', limit: '20mb' })]],
])('a group gets through parsers of %s', async ([, parsers]) => {
  const { handler } = await startServer()
  const client = groupClientOf(`${await listen(express().use(...parsers, handler))}/api/upload`)
  const members = [memberOf('a', randomBytes(400_000)), memberOf('b', randomBytes(10))]
  expect(await client.ask(members)).toEqual([{}, {}])
  for (const [n, { file }] of (await client.send(members)).entries())
    expect(md5((await client.download(file.id)).bytes)).toBe(members[n].hash)
})
