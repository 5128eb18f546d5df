// A new server process on a folder that holds many open uploads and many files.
import { execFileSync, fork } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const UPLOADS_PER_OWNER = 5000

const digest = (algorithm, text) => createHash(algorithm).update(text).digest('hex').slice(0, 32)

/** A folder of version 1, as docs/server.md describes it. One owner has all but 100 of the files. */
function fill(directory, count) {
  const write = (path, text) => writeFileSync(join(directory, path), text)
  for (const part of ['uploads', 'files', 'content']) mkdirSync(join(directory, part))
  write('format.json', '{"version":1,"secret":"bench"}')
  for (let n = 0; n < count; n++) {
    const [id, text] = [digest('md5', `${n}`), `file ${1e6 + n}`]
    const common = { name: `${n}.bin`, size: text.length, type: '', fingerprint: id, algorithm: 'md5' }
    write(
      `uploads/${id}.log`,
      `${JSON.stringify({ ...common, owner: `${Math.floor(n / UPLOADS_PER_OWNER)}` })}\n[0,4]`,
    )
    write(`uploads/${id}.part`, 'file')

    const record = { ...common, id, owner: n < 100 ? 'few' : 'many', hash: digest('md5', text) }
    const group = `content/${digest('sha256', JSON.stringify([record.owner, record.size, id]))}`
    mkdirSync(join(directory, group))
    write(`${group}/${record.hash}`, text)
    write(`${group}/${record.hash}.${id}`, '')
    write(`files/${id}.json`, JSON.stringify(record))
  }
  execFileSync('sync')
}

/** The times count from the start of the process. It is killed at the end, so the next one takes over. */
async function start(directory, count) {
  const began = performance.now()
  const child = fork(join(import.meta.dirname, 'start-up-server.js'), [directory])
  try {
    const [port] = await once(child, 'message')
    const ms = performance.now() - began
    const call = async (path, init) => (await fetch(`http://127.0.0.1:${port}${path}`, init)).json()
    const body = JSON.stringify({ name: '0.bin', size: 12, fingerprint: digest('md5', '0') })
    const { ranges } = await call('/uploads', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body,
    })
    const resumedMs = performance.now() - began
    const [few, many] = [await call('/usage/few'), await call('/usage/many')]
    if (String(ranges) !== '0,4' || few.files + many.files !== count)
      throw new Error('The folder did not open whole')
    await call('/idle')
    const peakMiB = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024
    return { ms, resumedMs, peakMiB, usageOf100Ms: few.ms, usageOfRestMs: many.ms }
  } finally {
    child.kill('SIGKILL')
    await once(child, 'exit')
  }
}

export async function startUpTimes(count) {
  const directory = mkdtempSync(join(tmpdir(), 'bench-'))
  try {
    fill(directory, count)
    const migrating = await start(directory, count)
    return { 'a start': await start(directory, count), 'the first start, which migrates': migrating }
  } finally {
    rmSync(directory, { recursive: true })
  }
}
