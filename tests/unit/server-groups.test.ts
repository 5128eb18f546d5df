import { UploadError } from 'element-plus-chunked-upload/server'
import { randomBytes } from 'node:crypto'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { md5 } from '../support/files'
import { frameOf, groupClientOf, memberOf, some } from '../support/groups'
import { listed, quietLogger, startServer, storedPaths } from '../support/server'

const unsent = (member, more) => ({ ...member, sent: false, ...more })
const outcomes = (entries) =>
  entries.map(({ file, error }) => (file ? 'file' : `${error.status} ${error.code}`))

async function start(options) {
  const logger = quietLogger()
  const server = await startServer({ logger, ...options })
  return { server, logger, client: groupClientOf(server.action), files: server.handler.files }
}

describe('a group', () => {
  test('is offered in each answer to an opening', async () => {
    const { client } = await start()
    const bytes = randomBytes(10)
    const offer = { groups: { files: 500, bytes: 2 ** 24, fileBytes: 2 ** 20 } }
    expect(await client.open(bytes)).toMatchObject(offer)
    await client.upload(bytes)
    expect(await client.open(bytes)).toMatchObject({ needsHash: true, ...offer })
  })

  test('gives each file its bytes, data, hook and result', async () => {
    const onComplete = vi.fn(({ data }) => data.n * 2)
    const { server, client, files } = await start({ onComplete })
    const members = [0, 1, 300_000, 2 ** 20, 7].map((size, n) =>
      memberOf(`k${n}`, randomBytes(size), { data: { n } }),
    )
    expect(await client.ask(members)).toEqual(members.map(() => ({})))
    expect(storedPaths(server.directory)).toEqual(['format.json'])

    const entries = await client.send(members)
    for (const [n, { name, size, hash }] of members.entries()) {
      expect(entries[n].file).toMatchObject({ name, size, hash, result: n * 2 })
      expect(md5(await server.download(entries[n].file.url))).toBe(hash)
    }
    expect(await files.usage('ann')).toEqual({ files: 5, bytes: 300_008 + 2 ** 20 })

    await server.restart()
    for (const repeat of [
      client.ask(members),
      client.send(members),
      client.send(members.map((m) => unsent(m))),
    ])
      expect(await repeat).toEqual(entries)
    expect(onComplete).toHaveBeenCalledTimes(5)
  })

  test('lets each bad file fail alone', async () => {
    const refuse = (name, when) => name === when && Promise.reject(new UploadError('refused', 'No'))
    const { client, files, logger } = await start({
      accept: '.bin',
      maxSize: 1000,
      beforeUpload: ({ name }) => refuse(name, 'early.bin'),
      onComplete({ name }) {
        if (name === 'throws.bin') throw new Error('secret')
        return name === 'bigint.bin' ? 1n : refuse(name, 'late.bin')
      },
    })
    const file = (key, more, size = 10) => memberOf(key, randomBytes(size), more)
    const early = [
      file('a', { name: '' }),
      file('b', { key: null }),
      file('c', { name: 'c.exe' }),
      file('d', {}, 1001),
      file('early'),
    ]
    const late = [
      file('e', { hash: md5('other') }),
      unsent(file('f')),
      file('late'),
      file('throws'),
      file('bigint'),
    ]
    const refusals = ['400 bad-request', '400 bad-request', '415 type', '413 too-large', '422 refused']
    expect(outcomes(await client.ask(early))).toEqual(refusals)

    const good = file('good')
    const entries = await client.send([...early, ...late, good])
    const failures = ['422 corrupt', '409 incomplete', '422 refused', '500 server', '500 server']
    expect(outcomes(entries)).toEqual([...refusals, ...failures, 'file'])
    expect(JSON.stringify(entries)).not.toContain('secret')
    expect(logger.lines).toHaveLength(2)
    expect((await client.download(entries.at(-1).file.id)).bytes).toEqual(good.bytes)
    expect((await listed(files)).map(({ name }) => name).sort()).toEqual([
      'bigint.bin',
      'good.bin',
      'throws.bin',
    ])
  })

  test('calls a hook that threw again with the same id, and until then asks for the file', async () => {
    const onComplete = vi.fn().mockRejectedValueOnce(new Error('down'))
    const { client } = await start({ onComplete })
    const members = some(1)
    expect(outcomes(await client.send(members))).toEqual(['500 server'])
    expect(await client.ask(members)).toEqual([{}])
    const [{ file }] = await client.send(members)
    expect(onComplete.mock.calls.map(([{ id }]) => id)).toEqual([file.id, file.id])
  })

  test('makes a duplicate from held content, for its owner alone', async () => {
    const { server, client } = await start()
    const [original] = some(1)
    await client.send([original])
    const copy = unsent(original, { key: 'copy', name: 'copy.bin' })
    const bob = groupClientOf(server.action, 'bob')
    expect(await client.ask([copy])).toEqual([{ duplicate: { name: 'k0.bin' } }])
    expect(await bob.ask([copy, original])).toEqual([{}, {}])
    expect(outcomes(await bob.send([copy]))).toEqual(['409 incomplete'])
    const [{ file }] = await client.send([copy])
    expect([file.name, await server.download(file.url)]).toEqual(['copy.bin', original.bytes])
  })

  test('takes equal content and equal keys, in one group and in several at once', async () => {
    const onComplete = vi.fn()
    const { client, files } = await start({ onComplete })
    const [a, b] = some(2)
    const members = [unsent(a, { key: 'before' }), a, a, { ...a, key: 'twin' }, b]
    const answers = await Promise.all([members, members, [...members].reverse()].map(client.send))
    expect([answers[1], answers[2].reverse(), answers[0][1]]).toEqual([answers[0], answers[0], answers[0][2]])
    expect([await files.usage('ann'), onComplete.mock.calls.length]).toEqual([{ files: 4, bytes: 400 }, 4])
    expect(outcomes(await client.send([{ ...b, key: a.key }]))).toEqual(['409 conflict'])
  })

  test('gives a key the same file as an upload does, whichever comes first', async () => {
    const { server, client, files } = await start()
    const members = some(12)
    const single = async ({ bytes, key, name }) => {
      const { id, file } = await client.open(bytes, { key, name, hash: md5(bytes) })
      return (file ?? (await client.put(id, bytes)).file ?? (await client.merge(id, bytes, { key }))).id
    }
    const grouped = async (member) => (await client.send([member]))[0].file.id
    expect(await single(members[0])).toBe(await grouped(members[0]))
    expect(await grouped(members[1])).toBe(await single(members[1]))
    for (const member of members.slice(2)) {
      const { id } = await client.open(member.bytes, { key: member.key, name: member.name })
      await client.put(id, member.bytes)
      const [merged, sent] = await Promise.all([
        client.merge(id, member.bytes, { key: member.key }),
        grouped(member),
      ])
      expect(merged.id).toBe(sent)
    }
    expect([(await files.usage('ann')).files, server.partialFiles()]).toEqual([12, []])
  })

  test('keeps a quota exact, across groups at once and an upload of the same file', async () => {
    const { client, files } = await start({
      async beforeUpload({ owner, size, pending }) {
        if ((await files.usage(owner)).bytes + pending.bytes + size > 1000)
          throw new UploadError('refused', 'Full')
      },
    })
    const groups = ['a', 'b', 'c'].map((prefix) => some(6, 100, prefix))
    const [{ bytes, key, name }] = groups[0]
    await client.open(bytes, { key, name })
    expect((await client.ask(groups.flat())).filter(({ error }) => !error)).toHaveLength(10)
    const entries = (await Promise.all(groups.map(client.send))).flat()
    expect(entries.filter(({ file }) => file)).toHaveLength(10)
    expect(await files.usage('ann')).toEqual({ files: 10, bytes: 1000 })
  })

  test('answers pending for a slow hook alone, and later its result or refusal', async () => {
    const ends = {}
    const onComplete = vi.fn(
      ({ name }) =>
        name === 'k0.bin' ||
        new Promise((...end) => {
          ends[name] = end
        }),
    )
    const { client, files } = await start({ onComplete })
    // The handler's patience, made short.
    const realTimer = setTimeout
    const timer = vi.spyOn(globalThis, 'setTimeout')
    timer.mockImplementation((run, ms, ...rest) => realTimer(run, ms === 10_000 ? 2500 : ms, ...rest))
    onTestFinished(() => timer.mockRestore())

    const members = some(3)
    expect(await client.send(members)).toMatchObject([
      { file: { result: true } },
      { pending: true },
      { pending: true },
    ])
    ends['k2.bin'][1](new UploadError('refused', 'A virus'))
    await expect.poll(async () => (await files.usage('ann')).files).toBe(2)
    const repeat = client.send(members.slice(1).map((member) => unsent(member)))
    ends['k1.bin'][0]('late')
    expect(await repeat).toMatchObject([{ file: { result: 'late' } }, { error: { message: 'A virus' } }])
    expect(onComplete).toHaveBeenCalledTimes(3)
  })

  test('has files that expire unless they are kept', async () => {
    const { client, files } = await start({
      expireUnkeptAfter: 300,
      onComplete: ({ id, name }) => name === 'k1.bin' && files.keep(id),
    })
    await client.send(some(3))
    await expect
      .poll(async () => (await listed(files)).map(({ name }) => name), { timeout: 10_000 })
      .toEqual(['k1.bin'])
  })

  test('is refused past its limits, or as another type', async () => {
    const { server, client } = await start()
    const statusOf = async (members) => (await client.post(frameOf(members))).status
    expect(await statusOf(some(501, 1))).toBe(413)
    expect(await statusOf(some(16, 2 ** 20))).toBe(413)
    expect(await statusOf([memberOf('a', randomBytes(1), { data: { text: 'x'.repeat(2 ** 18) } })])).toBe(413)
    expect((await client.call('POST', '/uploads/group/ask', { files: Array(501).fill({}) })).status).toBe(413)
    expect(outcomes(await client.send(some(1, 2 ** 20 + 1)))).toEqual(['400 bad-request'])
    const asText = await client.call('POST', '/uploads/group/send', frameOf(some(1)), {
      'content-type': 'text/plain',
    })
    expect([asText.status, storedPaths(server.directory)]).toEqual([415, ['format.json']])
  })

  test('leaves places for others while one owner stalls', async () => {
    const { server, client } = await start()
    const head = { 'Content-Type': 'application/octet-stream', 'Content-Length': 100 }
    const stalled = Array.from({ length: 33 }, () => client.begin('POST /uploads/group/send', head))
    expect(await Promise.race(stalled.map(({ status }) => status))).toBe(503)
    expect(outcomes(await groupClientOf(server.action, 'bob').send(some(1)))).toEqual(['file'])
    for (const { socket } of stalled) socket.destroy()
    await expect.poll(async () => (await client.post(frameOf(some(1)))).status).toBe(200)
  })
})
