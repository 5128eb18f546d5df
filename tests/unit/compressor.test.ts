// When compressing pays. The clock is the test's, so no result depends on the machine.
import { gunzipSync } from 'node:zlib'
import { beforeEach, expect, test, vi } from 'vitest'
import { Compressor } from '../../src/core/compression/compressor'
import { KiB, MiB, randomBytes } from '../support/files'

const { signal } = new AbortController()
const TEXT = new Blob(['one,two,three\n'.repeat(150_000)])
const RANDOM = new Blob([randomBytes(2 * MiB)])
let now

beforeEach(() => {
  now = 1000
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now)
  return () => clock.mockRestore()
})

/** So many requests of `size` bytes go side by side, and take `ms`. */
function send(compressor, { size, bodySize = size, ms, count = 1 }) {
  const end = now + ms
  async function request() {
    await Promise.resolve()
    now = end
  }
  return Promise.all(Array.from({ length: count }, () => compressor.measure(size, bodySize, request)))
}

async function after(request) {
  const compressor = new Compressor()
  await send(compressor, { size: 0, ms: request.roundTrip ?? 40 })
  await send(compressor, request)
  return compressor
}

const plainSize = (compressor, blob) => compressor.plainSize(blob, blob.size)

test('before the connection is known, text gets a short plain chunk, and other content its full one', async () => {
  const compressor = new Compressor()
  expect(await compressor.compress(TEXT, signal)).toBeUndefined()
  expect(await plainSize(compressor, TEXT)).toBe(512 * KiB)
  expect(await plainSize(compressor, RANDOM)).toBe(RANDOM.size)
})

test('at 20 Mbit/s text is compressed, and random bytes are not', async () => {
  const compressor = await after({ size: 512 * KiB, ms: 250 })
  const { size, body } = await compressor.compress(TEXT.slice(0, 300 * KiB), signal)
  expect(size).toBe(300 * KiB)
  expect(gunzipSync(await body.arrayBuffer()).toString()).toBe(await TEXT.slice(0, size).text())
  expect(await compressor.compress(RANDOM, signal)).toBeUndefined()
})

test.for([
  ['a fast connection', { size: 50 * MiB, ms: 1000 }],
  ['a fast connection that three files share', { size: 10 * MiB, ms: 1000, count: 3 }],
  ['a request too quick to tell', { size: 512 * KiB, ms: 150 }],
  ['a fast connection to a far server', { size: 512 * KiB, ms: 280, roundTrip: 250 }],
  ['a slow server that got few bytes', { size: KiB, ms: 5000 }],
  ['a body that left sooner than it was compressed', { size: 16 * MiB, bodySize: 100 * KiB, ms: 300 }],
])('%s is no reason to compress', async ([, request]) => {
  const compressor = await after(request)
  expect(await compressor.compress(TEXT, signal)).toBeUndefined()
})

test('a slow connection is measured again after a break', async () => {
  const compressor = await after({ size: 512 * KiB, ms: 2000 })
  expect(compressor.isConnectionSlow).toBe(true)
  now += 11_000
  expect(compressor.isConnectionSlow).toBe(false)
  expect(await plainSize(compressor, TEXT)).toBe(512 * KiB)
})

test('a computer that compresses more slowly than it sends stops compressing', async () => {
  const compressor = await after({ size: MiB, ms: 400 })
  const { write } = WritableStreamDefaultWriter.prototype
  const slowed = vi
    .spyOn(WritableStreamDefaultWriter.prototype, 'write')
    .mockImplementation(function (bytes) {
      now += bytes.length / 1000
      return write.call(this, bytes)
    })
  expect(await compressor.compress(TEXT.slice(0, 256 * KiB), signal)).toBeDefined()
  slowed.mockRestore()
  expect(await compressor.compress(TEXT, signal)).toBeUndefined()
  expect(await plainSize(compressor, TEXT)).toBe(TEXT.size)
})

test('it ends early with a whole gzip stream, and gives nothing once it is stopped', async () => {
  const compressor = await after({ size: MiB, ms: 1000 })
  const { size, body } = await compressor.compress(TEXT, signal, (done) => done > 0)
  expect([size, gunzipSync(await body.arrayBuffer()).length]).toEqual([256 * KiB, 256 * KiB])
  expect(await compressor.compress(TEXT, AbortSignal.abort())).toBeUndefined()
})
