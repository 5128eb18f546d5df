// The real engine and each transport against a server of its protocol, through seeded faults, pauses, and changes of
// record and folder. CHAOS_SEEDS=1000 runs more of them.
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { reactive, ref } from 'vue'
import { CHAOS_SERVERS, diceOf, injectFaults } from '../support/chaos'
import { assumeSlowConnection, isCompressed } from '../support/compression'
import { KiB, md5, randomBytes } from '../support/files'
import { fileOf, headless, hurry, stubStorage } from '../support/headless'

const SEEDS = Number(process.env.CHAOS_SEEDS ?? 20)
const AT_ONCE = 20
const HANG_MS = 90_000

async function runSeed(kind, seed) {
  const roll = diceOf(seed)
  const server = await CHAOS_SERVERS[kind](roll)
  const { largest = 120 * KiB, count = 1 + roll(3), contentOf = randomBytes } = server
  const bodyLimit = injectFaults(server, diceOf(`faults ${seed}`))
  const contents = Array.from({ length: count }, (_, n) =>
    contentOf([0, roll(largest / 10), roll(largest), roll(largest)][roll(4)], `${seed} ${n}`),
  )
  if (!roll(4)) contents.push(contents[0])
  const files = contents.map((bytes, n) => fileOf(`${n}.bin`, bytes))

  const records = [[{ name: 'first', url: '/first' }], [{ name: 'second', url: '/second' }]]
  const modelValue = ref(records[0])
  const data = reactive({ folder: 1 })
  let record = 0
  const upload = headless({
    ...server.props,
    ...{ modelValue, data, duplicate: 'allow' },
    concurrency: seed % 2 || server.inOrder ? 1 : 2 + roll(3),
    chunkSize:
      server.adapts && (roll(2) || count > 3)
        ? undefined
        : Math.min(bodyLimit, Math.ceil(largest / (3 + roll(9)))),
    retries: roll(2) ? 2 : undefined,
  })
  const meant = new Map()
  function pick(some) {
    for (const { name } of some) meant.set(name, { record, folder: data.folder })
    upload.add(some)
  }
  function switchRecord() {
    const unfinished = upload.tasks.value.filter(({ status }) => status !== 'success').map(({ file }) => file)
    records[record] = modelValue.value
    record = 1 - record
    modelValue.value = records[record]
    data.folder++
    pick(unfinished)
  }

  pick(files)
  const switches = roll(2) ? 0 : 1 + roll(2)
  const left = { pauses: roll(4), switches }
  const deadline = performance.now() + HANG_MS
  for (; upload.statuses().some((status) => status !== 'success'); await sleep(10)) {
    expect(performance.now(), `seed ${seed} hangs: ${upload.statuses()}`).toBeLessThan(deadline)
    if (!roll(4)) data.folder++
    if (!roll(10) && left.switches > 0) {
      left.switches--
      switchRecord()
    }
    for (const task of upload.tasks.value) {
      if (task.error) task.retry()
      else if (task.status === 'paused') task.resume()
      else if (!roll(6) && left.pauses > 0) {
        left.pauses--
        task.pause()
      }
    }
  }

  server.calm()
  records[record] = modelValue.value
  const expected = ['network', 'server', ...(switches ? ['refused'] : [])]
  expect(
    upload.errors.filter(({ code }) => !expected.includes(code)),
    `seed ${seed}`,
  ).toEqual([])
  if (server.storedFiles && !switches) expect(server.storedFiles(), `seed ${seed}`).toHaveLength(files.length)
  const entries = records.flatMap((list, record) => list.slice(1).map((entry) => ({ entry, record })))
  expect(entries.map(({ entry }) => entry.name).sort(), `seed ${seed}`).toEqual(
    files.map(({ name }) => name).sort(),
  )
  for (const { entry, record } of entries) {
    const { bytes = 'nothing', folder } = await server.find(entry, meant.get(entry.name).folder)
    const hash = md5(files.find(({ name }) => name === entry.name).bytes)
    expect(
      [entry.hash, md5(bytes), { record, folder: Number(folder) }],
      `seed ${seed} ${entry.name}`,
    ).toEqual([hash, hash, meant.get(entry.name)])
  }
  return server
}

const firstSeeds = Array.from({ length: Math.ceil(SEEDS / AT_ONCE) }, (_, n) => n * AT_ONCE)

describe.for(Object.keys(CHAOS_SERVERS))('%s', (kind) => {
  test.for(firstSeeds)(
    'every file ends right, in its record and folder (seeds from %i)',
    { tags: ['slow'], timeout: HANG_MS + 30_000 },
    async (first) => {
      stubStorage()
      hurry()
      assumeSlowConnection()
      const servers = await Promise.all(Array.from({ length: AT_ONCE }, (_, n) => runSeed(kind, first + n)))
      if (!kind.startsWith('compressed')) return
      const compressed = servers.flatMap(({ requests }) => requests.filter(isCompressed))
      const passed = compressed.filter(({ status }) => status === 200)
      expect(passed.length, 'compressed bodies that passed').toBeGreaterThan(0)
      expect(compressed.length, 'and that met an error').toBeGreaterThan(passed.length)
    },
  )
})
