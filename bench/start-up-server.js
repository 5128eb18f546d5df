// The handler alone, for start-up.js.
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { createUploadHandler } from '../dist/server/index.js'

const handler = createUploadHandler({ directory: process.argv[2], owner: () => '0' })

const MEASURES = {
  /** The median of 21 calls. */
  async usage(owner) {
    const samples = []
    while (samples.length < 21) {
      const start = performance.now()
      const { files } = await handler.files.usage(owner)
      samples.push({ files, ms: performance.now() - start })
    }
    return samples.sort((a, b) => a.ms - b.ms)[10]
  },

  /** Ends after the first sweep for expired uploads, so that its memory counts. */
  async idle() {
    for (let used = Infinity; used > 20_000;) {
      const before = process.cpuUsage()
      await sleep(1000)
      used = process.cpuUsage(before).user
    }
    return {}
  },
}

await handler.ready
const server = createServer((req, res) =>
  handler(req, res, async () => {
    const [, name, owner] = req.url.split('/')
    res.end(JSON.stringify(await MEASURES[name](owner)))
  }),
)
server.listen(0, '127.0.0.1', () => process.send(server.address().port))
