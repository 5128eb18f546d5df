import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { CHECKOUT, run, VITE } from './package'

const COMMIT = '9e7d3cc'
const CACHE = join(CHECKOUT, '.cache')
const BUILT = join(CACHE, `released-${COMMIT}`)

async function build() {
  mkdirSync(CACHE, { recursive: true })
  const folder = mkdtempSync(`${BUILT}-`)
  try {
    await run(CHECKOUT, 'git', 'archive', '--output', join(folder, 'sources.tar'), COMMIT)
    await run(folder, 'tar', '-xf', 'sources.tar')
    symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'), 'junction')
    await run(folder, process.execPath, VITE, 'build')
    // Another test file may have built it meanwhile.
    if (!existsSync(BUILT)) renameSync(join(folder, 'dist'), BUILT)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

let building

/** The `dist/` of the released commit, built once by its own configuration. It needs the git history. */
export async function releasedDist() {
  if (!existsSync(BUILT)) await (building ??= build())
  return BUILT
}

/** The exports of the release's entries. Its `useChunkedUpload` runs in Node. */
export async function released() {
  const dist = await releasedDist()
  const load = (entry) => import(/* @vite-ignore */ pathToFileURL(join(dist, entry, 'index.js')).href)
  return { client: await load('.'), server: await load('server'), s3: await load('server/s3') }
}
