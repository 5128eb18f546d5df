// The routes that inflate, in a process of their own whose memory is limited.
import fc from 'fast-check'
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { constants, deflateRawSync, gunzipSync, gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { KiB, md5, MiB, randomBytes } from '../support/files'
import { frameOf, memberOf } from '../support/groups'
import { gzipClientOf, textOf } from '../support/gzip'
import { storedPaths } from '../support/server'
import { expectConsistent, serverProcess } from '../support/server-process'

const RUNS = { seed: 1, numRuns: 80 }
const SLOW = { tags: ['slow'], timeout: 180_000 }
const HEADER_BYTES = 10
const REFUSAL = { status: 400, code: 'bad-request' }

const onLinux = test.runIf(process.platform === 'linux')

function memoryOf(pid, field) {
  const [, kibibytes] = new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))
  return kibibytes * KiB
}

async function start() {
  const server = await serverProcess()
  const action = await server.start(undefined, { nodeFlags: ['--max-old-space-size=48'] })
  const { pid } = server.running.child
  // Buffers lie outside the heap, so only the system can limit them.
  execFileSync('prlimit', [`--pid=${pid}`, `--data=${memoryOf(pid, 'VmData') + 512 * MiB}`])
  const residentAtStart = memoryOf(pid, 'VmRSS')

  function expectHealthy() {
    expect(memoryOf(pid, 'VmHWM') - residentAtStart).toBeLessThan(200 * MiB)
    expect(server.running.log).toBe('')
  }
  return { server, ann: gzipClientOf(action), expectHealthy }
}

/** A stream that gives `bytes`, and then that many MiB of zeros. It has no end. */
function bombOf(bytes, mebibytes) {
  const unfinished = { finishFlush: constants.Z_FULL_FLUSH }
  const zeros = deflateRawSync(Buffer.alloc(MiB), unfinished)
  return Buffer.concat([gzipSync(bytes, unfinished), Buffer.alloc(mebibytes * zeros.length, zeros)])
}

/** zlib ignores some bits: those of the time in the header, and those that fill a byte. */
function givesTheSame(body, bytes) {
  try {
    return gunzipSync(body).equals(bytes)
  } catch {
    return false
  }
}

/** Each makes a body that is wrong for `bytes.length`, given a number to go by. */
const DAMAGES = {
  flip(body, n, bytes) {
    const copy = Buffer.from(body)
    copy[(n >> 3) % copy.length] ^= 1 << (n % 8)
    fc.pre(!givesTheSame(copy, bytes))
    return copy
  },
  flipNearEnd: (body, n, bytes) => DAMAGES.flip(body, 8 * body.length - 1 - (n % 80), bytes),
  cut: (body, n) => body.subarray(0, n % body.length),
  cutNearEnd: (body, n) => body.subarray(0, -1 - (n % 12)),
  noise: (body, n) => Buffer.concat([body.subarray(0, HEADER_BYTES), randomBytes(n % 5000, n)]),
  trailingBytes: (body, n) => Buffer.concat([body, randomBytes(1 + (n % 20), n)]),
  trailingZeros: (body, n) => Buffer.concat([body, Buffer.alloc(1 + (n % 100_000))]),
  twice: (body) => Buffer.concat([body, body]),
  fewer: (_, n, bytes) => gzipSync(bytes.subarray(0, n % bytes.length)),
  more: (_, n, bytes) => gzipSync(Buffer.concat([bytes, Buffer.alloc(1 + (n % 1000))])),
  bomb: (_, n, bytes) => bombOf(bytes.subarray(0, n % (bytes.length + 1)), 1024),
}

const CONTENTS = { text: textOf, noise: randomBytes, runs: (size, seed) => Buffer.alloc(size, `${seed}`) }

const contents = fc
  .tuple(fc.constantFrom(...Object.keys(CONTENTS)), fc.integer({ min: 1, max: 300 * KiB }), fc.nat())
  .map(([kind, size, seed]) => CONTENTS[kind](size, seed))

const damages = fc.record({
  name: fc.constantFrom(...Object.keys(DAMAGES)),
  n: fc.nat(),
  level: fc.constantFrom(0, 1, 6),
})

const damaged = (bytes, { name, n, level }) => DAMAGES[name](gzipSync(bytes, { level }), n, bytes)

onLinux('no damaged chunk is acknowledged, or spoils the file that follows it', SLOW, async () => {
  const { server, ann, expectHealthy } = await start()
  let count = 0
  const property = fc.asyncProperty(contents, damages, async (wrong, damage) => {
    const body = damaged(wrong, damage)
    count++
    const bytes = textOf(wrong.length, count)
    const description = { hash: md5(bytes), key: `k${count}`, fingerprint: `f${count}` }
    const { id } = await ann.open(bytes, description)
    expect(await ann.putGzip(id, body, bytes.length)).toMatchObject(REFUSAL)
    expect(await ann.open(bytes, description)).toMatchObject({ id, ranges: [] })

    const { file } = await ann.putCompressed(id, bytes)
    expect(md5((await ann.download(file.id)).bytes)).toBe(md5(bytes))
    await server.files.delete(file.id)
  })
  await fc.assert(property, RUNS)
  expect(await expectConsistent(server)).toEqual([])
  expectHealthy()
})

onLinux('no damaged group leaves anything', SLOW, async () => {
  const { server, ann, expectHealthy } = await start()
  const frames = fc
    .array(contents, { minLength: 1, maxLength: 3 })
    .map((all) => frameOf(all.map((bytes, n) => memberOf(`k${n}`, bytes))))
  const property = fc.asyncProperty(frames, damages, async (frame, damage) => {
    const { status } = await ann.postGzip(damaged(frame, damage), frame.length)
    // Damage to the manifest's length can make it too large.
    expect(status).toBeOneOf([400, 413])
    expect(storedPaths(server.directory)).toEqual(['format.json'])
  })
  await fc.assert(property, RUNS)
  expectHealthy()
})

onLinux('a whole stream with any other "size" is refused', SLOW, async () => {
  const { server, ann, expectHealthy } = await start()
  const frame = frameOf([memberOf('k', textOf(5000))])
  const body = gzipSync(frame)
  const { id } = await ann.open(frame, { size: 2 * frame.length })
  const sizes = fc
    .oneof(fc.nat(3 * frame.length), fc.maxSafeInteger(), fc.double())
    .filter((size) => size !== frame.length)
  const property = fc.asyncProperty(sizes, async (size) => {
    expect((await ann.putGzip(id, body, size)).status).toBeOneOf([400, 413])
    expect((await ann.postGzip(body, size)).status).toBeOneOf([400, 413])
  })
  await fc.assert(property, RUNS)
  expect(await ann.open(frame, { size: 2 * frame.length })).toMatchObject({ id, ranges: [] })
  expect(await expectConsistent(server)).toEqual([])
  expectHealthy()
})

onLinux(
  'bombs that come together, and a "size" that is far over the memory, take little memory',
  SLOW,
  async () => {
    const { server, ann, expectHealthy } = await start()
    async function sendBomb(size, n) {
      const bytes = Buffer.from('bomb')
      const { id } = await ann.open(bytes, { name: `${n}.bin`, size })
      const { message } = await ann.putGzip(id, bombOf(bytes, 2048), size)
      expect(message).toBe(`The body inflates to more than its "size" of ${size} bytes`)
      expect(await ann.open(bytes, { name: `${n}.bin`, size })).toMatchObject({ id, ranges: [] })
    }
    await Promise.all([256 * MiB, ...Array(15).fill(MiB)].map(sendBomb))

    const frame = frameOf(Array.from({ length: 15 }, (_, n) => memberOf(`k${n}`, Buffer.alloc(MiB))))
    const bomb = bombOf(frame, 2048)
    const responses = await Promise.all(Array.from({ length: 8 }, () => ann.postGzip(bomb, frame.length)))
    for (const response of responses) expect(response).toMatchObject(REFUSAL)
    expect(await expectConsistent(server)).toEqual([])
    expectHealthy()
  },
)
