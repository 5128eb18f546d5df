import { describe, expect } from 'vitest'
import { test } from '../support/field'
import { KiB, makeFile, MiB, sha256 } from '../support/files'

const CHUNK = 100 * KiB

describe('sizes around the chunk size', () => {
  test.for([0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK - 1, 3 * CHUNK, 3 * CHUNK + 1])(
    '%i bytes',
    async (size, { open }) => {
      const app = await open({ chunkSize: CHUNK })
      const file = makeFile('a.bin', size)
      await app.pick(file)
      await app.expectStored(await app.uploaded(), file)
      expect(app.server.steps('chunk')).toHaveLength(Math.max(1, Math.ceil(size / CHUNK)))
    },
  )
})

test('each chunk waits for the answer to the last', async ({ open }) => {
  const app = await open({ chunkSize: CHUNK })
  app.server.intercept = (req, res, pass) => setTimeout(pass, 20)
  await app.pick(makeFile('a.bin', 6 * CHUNK))
  await app.uploaded()
  const { requests } = app.server
  expect(requests.map(({ step, offset }) => (step === 'chunk' ? offset / CHUNK : step))).toEqual([
    'open',
    0,
    1,
    2,
    3,
    4,
    5,
    'merge',
  ])
  requests
    .slice(1)
    .forEach(({ startedAt }, index) => expect(startedAt).toBeGreaterThan(requests[index].startedAt + 15))
})

test('hashes with SHA-256 on request', async ({ open }) => {
  const app = await open({ hashAlgorithm: 'sha256' })
  const file = makeFile('a.bin', 3 * MiB)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), { ...file, hash: sha256(file.bytes) })
})

test.for([CHUNK, 70 * KiB, undefined])(
  'after a reload only the missing bytes are sent, with chunk-size %s',
  async (chunkSize, { open }) => {
    const app = await open({ chunkSize: CHUNK })
    const file = makeFile('a.bin', 6 * CHUNK)
    app.server.hold(({ offset }) => offset === 3 * CHUNK)
    await app.pick(file)
    await expect.poll(app.server.bytesAcknowledged).toBe(3 * CHUNK)
    // Or the held chunk could arrive after the reload, and count as sent again.
    await expect.poll(() => app.server.steps('chunk')).toHaveLength(4)
    await app.load({ chunkSize })
    app.server.intercept = undefined
    app.server.requests.length = 0

    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(app.server.bytesSent()).toBe(3 * CHUNK)
  },
)

test('sends headers with every request, and data reaches onComplete', async ({ open }) => {
  const app = await open(() => {
    let calls = 0
    window.mount({
      chunkSize: '50KB',
      headers: async () => {
        calls++
        return { 'X-Call': calls }
      },
      data: { course: 7, note: '季度' },
    })
  })
  app.server.restart({ onComplete: ({ data, owner }) => ({ data, owner }) })
  await app.pick(makeFile('a.bin', CHUNK))
  expect((await app.uploaded()).response.result).toEqual({ data: { course: 7, note: '季度' }, owner: 'ann' })
  expect(app.server.requests.map(({ headers }) => headers['x-call'])).toEqual(['1', '2', '3', '4'])
})
