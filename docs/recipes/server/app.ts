// A whole back end for a form with PDF attachments. The three maps stand in for your database.
// USERS='{"ann":"a password"}' UPLOADS=./uploads PORT=3000 npx tsx app.ts
import { createUploadHandler, UploadError } from 'element-plus-chunked-upload/server'
import { randomUUID } from 'node:crypto'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'

const QUOTA = Number(process.env.QUOTA ?? 10 * 1024 ** 3)
const DAY_MS = 24 * 3_600_000

const passwords = new Map<string, string>(Object.entries(JSON.parse(process.env.USERS ?? '{}')))
const sessions = new Map<string, string>()
const savedFileIds = new Map<string, string[]>()

const userOf = (req: IncomingMessage) =>
  sessions.get(/(?:^|; )session=([\w-]+)/.exec(req.headers.cookie ?? '')?.[1] ?? '')

const uploads = createUploadHandler({
  directory: process.env.UPLOADS ?? './uploads',
  basePath: '/api/upload',
  owner: userOf,

  // Files from a form that is never saved go after a day.
  expireUnkeptAfter: DAY_MS,

  async beforeUpload({ owner, size, pending }) {
    const { bytes } = await uploads.files.usage(owner)
    if (bytes + pending.bytes + size > QUOTA) throw new UploadError('refused', 'Your storage is full')
  },

  async onComplete({ id }) {
    // A name and a type are only what the client says. A virus scan would go here too.
    let start = ''
    for await (const piece of await uploads.files.open(id)) {
      start += piece
      if (start.length >= 5) break
    }
    if (!start.startsWith('%PDF-')) throw new UploadError('refused', 'This is not a PDF')
  },

  canDownload: (req, file) => userOf(req) === file.owner,
  canDelete: (_req, file) => !savedFileIds.get(file.owner)?.includes(file.id),
})

async function signIn(req: IncomingMessage, res: ServerResponse): Promise<number> {
  const { user, password } = await readJson(req)
  if (typeof user !== 'string' || !password || passwords.get(user) !== password) return 401
  const session = randomUUID()
  sessions.set(session, user)
  res.setHeader('Set-Cookie', `session=${session}; HttpOnly; SameSite=Lax; Path=/`)
  return 204
}

/** The page sends the `id` of each entry in `v-model`. */
async function saveForm(req: IncomingMessage): Promise<number> {
  const user = userOf(req)
  if (!user) return 401
  const { fileIds } = await readJson(req)
  if (!Array.isArray(fileIds)) return 400
  // A client can send any id, so check whose file it is. Keep first, so that no saved form has a file that expires.
  for (const id of fileIds) if ((await uploads.files.get(id))?.owner !== user) return 422
  for (const id of fileIds) if (!(await uploads.files.keep(id))) return 422

  const before = savedFileIds.get(user) ?? []
  savedFileIds.set(user, fileIds)
  for (const id of before) if (!fileIds.includes(id)) await uploads.files.delete(id)
  return 204
}

async function readJson(req: IncomingMessage): Promise<Record<string, unknown>> {
  let text = ''
  for await (const piece of req.setEncoding('utf8')) {
    text += piece
    if (text.length > 100_000) return {}
  }
  try {
    return Object(JSON.parse(text))
  } catch {
    return {}
  }
}

const routes = new Map([
  ['POST /api/sign-in', signIn],
  ['PUT /api/form', saveForm],
])

const server = createServer((req, res) =>
  uploads(req, res, async () => {
    const route = routes.get(`${req.method} ${req.url}`)
    const status = await route?.(req, res).catch((error) => {
      console.error(error)
      return 500
    })
    res.writeHead(status ?? 404).end()
  }),
)

// Stops here, with the reason, if the folder cannot be used.
await uploads.ready
server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => console.log(server.address()))

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, async () => {
    server.close()
    await uploads.close()
    // Downloads get a moment more.
    setTimeout(() => server.closeAllConnections(), 3000).unref()
  })
}
