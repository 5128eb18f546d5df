// The handler as a process. Before any one of its changes to the disk it can die, freeze or find the disk full.
import { createUploadHandler, UploadError } from 'element-plus-chunked-upload/server'
import fs from 'node:fs'
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { FILE_HANDLE, fillDisk, replaceCall } from './full-disk'

const {
  port,
  dieAtStep,
  freezeAtStep,
  fullDisk,
  hooks = 'scan',
  briefLifetime,
  ...options
} = JSON.parse(process.argv[2])

const CHANGES = [
  ...['appendFile', 'copyFile', 'link', 'mkdir', 'rename', 'rm', 'rmdir', 'symlink', 'unlink', 'utimes'],
  ...['ftruncate', 'truncate', 'write', 'writeFile', 'writev'],
]

let makeRoom
let planned = { event: 'die', stepsLeft: dieAtStep ?? Infinity }
if (freezeAtStep !== undefined) planned = { event: 'freeze', stepsLeft: freezeAtStep }

const EVENTS = {
  die: () => process.kill(process.pid, 'SIGKILL'),
  freeze: () => process.kill(process.pid, 'SIGSTOP'),
  fill(disk) {
    makeRoom ??= fillDisk(disk)
  },
}

/** With `planned.call`, only the calls of that name count. */
function step(call, target) {
  if (planned.call && planned.call !== call) return
  planned.stepsLeft--
  if (planned.stepsLeft !== -1) return
  console.error(`Event: ${planned.event} before ${call} ${typeof target === 'string' ? target : ''}`)
  EVENTS[planned.event](planned.disk)
}

/** Calls `step` before each change to the disk. */
function countSteps() {
  const { O_WRONLY, O_RDWR } = fs.constants
  const writes = (flags = 'r') => (typeof flags === 'number' ? flags & (O_WRONLY | O_RDWR) : flags !== 'r')
  for (const call of ['open', ...CHANGES]) {
    const places = [
      [fs, `${call}Sync`],
      [fs.promises, call],
      [FILE_HANDLE, call],
    ]
    for (const [object, name] of places.filter(([object, name]) => object[name]))
      replaceCall(object, name, (original, ...args) => {
        if (call !== 'open' || writes(args[1])) step(call, args[0])
        return original(...args)
      })
  }
  // As its two steps, between which the file is empty.
  replaceCall(fs, 'writeFileSync', (original, file, data, options) => {
    if (typeof file === 'number' || !data.length) return original(file, data, options)
    const descriptor = fs.openSync(file, options?.flag ?? 'w', options?.mode)
    try {
      original(descriptor, data)
    } finally {
      fs.closeSync(descriptor)
    }
  })
}

countSteps()
if (fullDisk) EVENTS.fill(fullDisk)

/** The names of the files that `onComplete` has been called for. */
const completed = new Set()

function scan({ name }) {
  completed.add(name)
  if (name.startsWith('virus')) throw new UploadError('refused', 'A virus')
}

const HOOKS = {
  none: {},
  scan: { onComplete: scan },
  all: {
    async beforeUpload({ name }) {
      await sleep(1)
      if (name.startsWith('forbidden')) throw new UploadError('refused', 'Forbidden')
    },
    async onComplete(file) {
      scan(file)
      await sleep(5)
      return file.name
    },
  },
}

const settings = {
  owner: (req) => req.headers['x-user'] ?? 'ann',
  logger: { error: console.error, warn: console.error, info: console.error },
  ...HOOKS[hooks],
  ...options,
}
const handler = createUploadHandler(settings)
// A second handler on the folder, at `/brief`, whose files expire sooner.
const briefHandler =
  briefLifetime && createUploadHandler({ ...settings, basePath: '/brief', expireUnkeptAfter: briefLifetime })

async function list(options) {
  const files = []
  for await (const file of handler.files.list(options)) files.push(file)
  return files
}

/** `/app/NAME?ARGUMENT`, with the argument as JSON. */
const APP = {
  plan({ step, ...rest }) {
    planned = { stepsLeft: step, ...rest }
  },
  dieAtStep: (step) => APP.plan({ event: 'die', step }),
  fillDisk: EVENTS.fill,
  makeRoom() {
    makeRoom?.()
    makeRoom = undefined
  },
  completed: () => [...completed],
  list,
  usage: (owner) => handler.files.usage(owner),
  keep: (id) => handler.files.keep(id),
  delete: (id) => handler.files.delete(id),
  async stored() {
    const files = await list({ owner: 'ann' })
    return { ids: files.map(({ id }) => id), usage: await handler.files.usage('ann') }
  },
}

async function callApp(req, res) {
  const [path, query] = req.url.split('?')
  const argument = query ? JSON.parse(decodeURIComponent(query)) : undefined
  try {
    res.end(JSON.stringify({ value: await APP[path.slice('/app/'.length)](argument) }))
  } catch (error) {
    res.end(JSON.stringify({ error: { message: error.message, code: error.code, status: error.status } }))
  }
}

await handler.ready
const server = createServer((req, res) => {
  if (req.url.startsWith('/app/')) return callApp(req, res)
  return req.url.startsWith('/brief/') ? briefHandler(req, res) : handler(req, res)
})
server.listen(port, '127.0.0.1', () => console.log(server.address()))
process.once('SIGTERM', async () => {
  await Promise.all([handler.close(), briefHandler?.close()])
  process.exit()
})
