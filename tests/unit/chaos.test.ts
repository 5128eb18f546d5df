// The real engine against the real handler, through seeded faults. CHAOS_SEEDS=1000 runs more of them.
import { useChunkedUpload } from 'element-plus-chunked-upload'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { KiB, md5, randomBytes } from '../support/files'
import { reply, startServer } from '../support/server'

const SEEDS = Number(process.env.CHAOS_SEEDS ?? 40)
const AT_ONCE = 20
const HANG_MS = 150_000

/** Gives whole numbers below `n`. */
function diceOf(seed) {
  const stream = randomBytes(64 * KiB, seed)
  let position = 0
  return (n) => stream.readUInt32LE((position += 4) % stream.length) % n
}

function injectFaults(server, roll) {
  const bodyLimit = roll(3) ? Infinity : (40 + roll(200)) * KiB
  const handling = new Map()
  let restarting

  async function restart() {
    // The old handler is cut off and ends its work first: one folder serves one process.
    for (const req of handling.keys()) req.socket?.destroy()
    await Promise.all(handling.values())
    server.restart()
  }
  function handle(req, pass) {
    if (restarting) return req.socket?.destroy()
    handling.set(
      req,
      pass().finally(() => handling.delete(req)),
    )
  }

  const faults = [
    (req) => req.socket.resetAndDestroy(),
    (req, res, pass) => (pass(), setTimeout(() => req.socket?.destroy(), roll(4))),
    (req, res, pass) => ((res.end = () => res.destroy()), pass()),
    (req, res, pass) => (
      (res.end = (
        (end) => (body) =>
          setTimeout(() => end.call(res, body), roll(300))
      )(res.end)),
      pass()
    ),
    (req, res, pass) => setTimeout(pass, roll(300)),
    (req, res) => reply(req, res, [408, 500, 502, 503, 504][roll(5)]),
    (req) => (req.socket.destroy(), (restarting ??= restart().finally(() => (restarting = undefined)))),
  ]
  server.intercept = (req, res, pass, { size }) => {
    if (size > bodyLimit) return reply(req, res, 413)
    if (roll(4)) handle(req, pass)
    else faults[roll(faults.length)](req, res, () => handle(req, pass))
  }
  return bodyLimit
}

async function runSeed(seed) {
  const roll = diceOf(seed)
  const server = await startServer()
  const bodyLimit = injectFaults(server, diceOf(`faults ${seed}`))
  const contents = Array.from({ length: 1 + roll(3) }, (_, n) =>
    randomBytes([0, roll(64 * KiB), roll(700 * KiB), roll(700 * KiB)][roll(4)], `${seed} ${n}`),
  )
  if (!roll(4)) contents.push(contents[0])
  const { add, tasks } = useChunkedUpload({
    action: server.action,
    multiple: true,
    duplicate: 'allow',
    concurrency: seed % 2 ? 1 : 2 + roll(3),
    chunkSize: roll(2) ? undefined : Math.min(bodyLimit, (30 + roll(170)) * KiB),
    retries: 2,
  })
  add(contents.map((bytes, n) => new File([bytes], `${n}.bin`)))

  const errors = []
  let pauses = roll(4)
  for (
    const deadline = Date.now() + HANG_MS;
    tasks.value.some(({ status }) => status !== 'success');
    await sleep(20)
  ) {
    expect(Date.now(), `seed ${seed} hangs: ${tasks.value.map(({ status }) => status)}`).toBeLessThan(
      deadline,
    )
    for (const task of tasks.value) {
      if (task.error) errors.push(task.error.code)
      if (task.error) task.retry()
      else if (task.status === 'paused') task.resume()
      else if (!roll(6) && pauses-- > 0) task.pause()
    }
  }

  server.intercept = undefined
  expect(
    errors.filter((code) => code !== 'network' && code !== 'server'),
    `seed ${seed}`,
  ).toEqual([])
  expect(server.storedFiles(), `seed ${seed}`).toHaveLength(contents.length)
  for (const [n, { result }] of tasks.value.entries()) {
    expect([result.hash, md5(await server.download(result.url))], `seed ${seed}`).toEqual(
      Array(2).fill(md5(contents[n])),
    )
  }
}

const firstSeeds = Array.from({ length: Math.ceil(SEEDS / AT_ONCE) }, (_, n) => n * AT_ONCE)

test.for(firstSeeds)(
  'every file ends right, once (seeds from %i)',
  { timeout: HANG_MS + 30_000 },
  async (first) => {
    await Promise.all(Array.from({ length: AT_ONCE }, (_, n) => runSeed(first + n)))
  },
)
