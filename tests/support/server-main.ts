// The handler as a process. It can kill itself before any one of its changes to the disk.
import { createUploadHandler, UploadError } from 'element-plus-chunked-upload/server'
import fs from 'node:fs'
import { createServer } from 'node:http'
import { syncBuiltinESMExports } from 'node:module'

const { port, dieAtStep, ...options } = JSON.parse(process.argv[2])
let stepsLeft = dieAtStep ?? Infinity

for (const name of ['open', 'writeFile', 'rename', 'rm', 'rmdir', 'link']) {
  for (const [module, key] of [
    [fs.promises, name],
    [fs, `${name}Sync`],
  ]) {
    const original = module[key]
    module[key] = (...args) => {
      const onlyReads = name === 'open' && (args[1] ?? 'r') === 'r'
      if (!onlyReads) {
        if (stepsLeft <= 0) process.kill(process.pid, 'SIGKILL')
        stepsLeft--
      }
      return original(...args)
    }
  }
}
syncBuiltinESMExports()

const handler = createUploadHandler({
  owner: () => 'ann',
  logger: { error: console.error, warn: console.error, info: console.error },
  onComplete({ name }) {
    if (name === 'virus') throw new UploadError('refused', 'A virus')
  },
  ...options,
})

/** `/app/NAME/ARGUMENT` */
const APP = {
  dieAtStep: (step) => {
    stepsLeft = Number(step)
    return stepsLeft
  },
  async stored() {
    const ids = []
    for await (const { id } of handler.files.list({ owner: 'ann' })) ids.push(id)
    return { ids, usage: await handler.files.usage('ann') }
  },
}

await handler.ready
const server = createServer((req, res) =>
  handler(req, res, async () => {
    const [name, argument] = req.url.split('/').slice(2)
    res.end(JSON.stringify(await APP[name](argument)))
  }),
)
server.listen(port, '127.0.0.1', () => console.log(server.address()))
process.once('SIGTERM', () => handler.close().then(() => process.exit()))
