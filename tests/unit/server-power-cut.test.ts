// A power cut keeps only what was synced: the bytes of a file, and the names in a folder.
import fs from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { md5, randomBytes, tempFolder } from '../support/files'
import { FILE_HANDLE, replaceCall } from '../support/full-disk'
import { groupClientOf, some } from '../support/groups'
import { gzipClientOf, textOf } from '../support/gzip'
import { listed, quietLogger, startServer } from '../support/server'

/** Notes what each sync from here on makes durable, by inode. */
function watchSyncs() {
  const durable = new Map()
  function note(descriptor) {
    const path = `/proc/self/fd/${descriptor}`
    const stats = fs.fstatSync(descriptor)
    const entryOf = (name) => [name, fs.lstatSync(join(path, name)).ino]
    durable.set(stats.ino, stats.isFile() ? fs.readFileSync(path) : fs.readdirSync(path).map(entryOf))
  }
  const undos = [
    replaceCall(fs, 'fsync', (original, descriptor, done) => {
      note(descriptor)
      return original(descriptor, done)
    }),
    replaceCall(fs.promises, 'open', async (original, ...args) => {
      const handle = await original(...args)
      handle.datasync = () => {
        note(handle.fd)
        return FILE_HANDLE.datasync.call(handle)
      }
      return handle
    }),
  ]
  onTestFinished(() => undos.forEach((undo) => undo()))
  return durable
}

/** A server on the records and contents that would be left. */
async function afterPowerCut({ directory }, durable, options) {
  const copy = tempFolder()
  function restore(path, inode) {
    const saved = durable.get(inode) ?? Buffer.alloc(0)
    if (Buffer.isBuffer(saved)) return fs.writeFileSync(path, saved)
    fs.mkdirSync(path)
    for (const [name, child] of saved) restore(join(path, name), child)
  }
  fs.copyFileSync(join(directory, 'format.json'), join(copy, 'format.json'))
  for (const part of ['files', 'content']) restore(join(copy, part), fs.statSync(join(directory, part)).ino)
  return startServer({ directory: copy, ...options })
}

async function start(options) {
  const server = await startServer(options)
  await server.handler.files.usage('ann')
  return { server, client: groupClientOf(server.action), durable: watchSyncs() }
}

const onLinux = test.runIf(process.platform === 'linux')

onLinux('acknowledged files, results and keeps outlast a power cut', async () => {
  const onComplete = vi.fn(({ name }) => name)
  const options = { onComplete, expireUnkeptAfter: 1e9, logger: quietLogger() }
  const { server, client, durable } = await start(options)
  const members = some(20, 500)
  const entries = await client.send(members)
  members.push({ ...members[0], key: 'copy', sent: false })
  entries.push(...(await client.send(members.slice(-1))))
  const bytes = randomBytes(900, 'alone')
  const alone = await client.upload(bytes)
  await server.handler.files.keep(entries[1].file.id)

  const next = await afterPowerCut(server, durable, options)
  expect(await groupClientOf(next.action).ask(members)).toEqual(entries)
  for (const [n, { file }] of entries.entries())
    expect(await next.download(file.url)).toEqual(members[n].bytes)
  expect(md5(await next.download(alone.url))).toBe(md5(bytes))
  const recordOf = ({ file }) => JSON.parse(fs.readFileSync(join(next.directory, `files/${file.id}.json`)))
  expect(entries.slice(0, 2).map((entry) => recordOf(entry).expiresAt)).toEqual([
    expect.any(Number),
    undefined,
  ])
  expect([onComplete.mock.calls.length, options.logger.lines]).toEqual([22, []])
})

onLinux('files that came compressed outlast a power cut', async () => {
  const { server, durable } = await start()
  const client = gzipClientOf(server.action)
  const members = some(3, 500)
  const entries = await client.sendCompressed(members)
  const bytes = textOf(600_000)
  const { id } = await client.open(bytes, { hash: md5(bytes), key: 'alone' })
  const alone = await client.putCompressed(id, bytes)

  const next = await afterPowerCut(server, durable)
  for (const [n, { file }] of entries.entries())
    expect(await next.download(file.url)).toEqual(members[n].bytes)
  expect(md5(await next.download(alone.file.url))).toBe(md5(bytes))
})

onLinux(
  'an acknowledged delete outlasts a power cut, and so does a file that shared its content',
  async () => {
    const { server, client, durable } = await start()
    const [member, other] = some(2, 500)
    const [first, second, third] = await client.send([member, { ...member, key: 'copy', sent: false }, other])
    await server.handler.files.delete(first.file.id)
    expect((await client.call('DELETE', `/files/${third.file.id}`)).status).toBe(204)

    const next = await afterPowerCut(server, durable)
    expect(await listed(next.handler.files)).toMatchObject([{ id: second.file.id }])
    expect(await next.download(second.file.url)).toEqual(member.bytes)
  },
)

test('files whose sync fails are not acknowledged, and do not stay', async () => {
  const server = await startServer({ logger: quietLogger() })
  const { files } = server.handler
  const client = groupClientOf(server.action)
  await files.usage('ann')
  for (const failing of ['isFile', 'isDirectory']) {
    const undo = replaceCall(fs, 'fsync', (original, descriptor, done) => {
      if (fs.fstatSync(descriptor)[failing]()) done(Object.assign(new Error('EIO'), { code: 'EIO' }))
      else original(descriptor, done)
    })
    const entries = await client.send(some(2, 500)).finally(undo)
    expect(entries).toMatchObject([{ error: { status: 500 } }, { error: { status: 500 } }])
    expect([await listed(files), await files.usage('ann')]).toEqual([[], { files: 0, bytes: 0 }])
    expect(fs.readdirSync(join(server.directory, 'content'))).toEqual([])
  }
})
