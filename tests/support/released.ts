import vue from '@vitejs/plugin-vue'
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'vite'
import { CHECKOUT, manifest, run, VITE } from './package'

/** The released commits, oldest first. */
export const RELEASES = ['9e7d3cc', '1caf247']

const CACHE = join(CHECKOUT, '.cache')

/** Writes a released commit into an empty folder, with the checkout's `node_modules`. It needs the git history. */
export async function checkOutRelease(commit, folder) {
  await run(CHECKOUT, 'git', 'archive', '--output', join(folder, 'sources.tar'), commit)
  await run(folder, 'tar', '-xf', 'sources.tar')
  symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'), 'junction')
}

async function buildRelease(commit, dist) {
  mkdirSync(CACHE, { recursive: true })
  const folder = mkdtempSync(`${dist}-`)
  try {
    await checkOutRelease(commit, folder)
    await run(folder, process.execPath, VITE, 'build')
    // Another test file may have built it meanwhile.
    if (!existsSync(dist)) renameSync(join(folder, 'dist'), dist)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** The `dist/` of a released commit, built once by its own configuration. */
async function releasedDist(commit) {
  const dist = join(CACHE, `released-${commit}`)
  if (!existsSync(dist)) await buildRelease(commit, dist)
  return dist
}

/** The exports of a release's entries. Its `useChunkedUpload` runs in Node. */
export async function released(commit) {
  const dist = await releasedDist(commit)
  const load = (entry) => import(/* @vite-ignore */ pathToFileURL(join(dist, entry, 'index.js')).href)
  return { client: await load('.'), server: await load('server'), s3: await load('server/s3') }
}

/** Builds the harness page around a release's client into `folder/COMMIT`, to be served at `/COMMIT/`. */
export async function buildReleasedHarness(commit, folder) {
  const dist = await releasedDist(commit)
  const alias = [
    { find: `${manifest.name}/style.css`, replacement: join(dist, 'style.css') },
    { find: manifest.name, replacement: join(dist, 'index.js') },
  ]
  await build({
    configFile: false,
    root: join(import.meta.dirname, 'harness'),
    plugins: [vue()],
    base: `/${commit}/`,
    logLevel: 'error',
    resolve: { alias },
    build: { outDir: join(folder, commit), emptyOutDir: true, minify: false, reportCompressedSize: false },
  })
}
