import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { onTestFinished } from 'vitest'

export const CHECKOUT = join(import.meta.dirname, '../..')
export const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))

export const VITE = 'node_modules/vite/bin/vite.js'

const SOURCES = [
  'src',
  'playground',
  'scripts',
  'LICENSE',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
  'vite.config.ts',
]

// As in a user's shell: Vitest's NODE_ENV would change the builds, and npm's prefix is the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NODE_ENV|VITEST.*|npm_config_local_prefix)$/.test(name)),
)

/** Gives the output of a command, or throws it. */
export function run(cwd, command, ...args) {
  return new Promise((resolve, reject) =>
    execFile(command, args, { cwd, env }, (error, stdout, stderr) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout + stderr),
    ),
  )
}

/** Runs a Node script until the test ends, and gives the first URL that it prints. */
export function serve(cwd, ...args) {
  const child = spawn(process.execPath, args, { cwd, env })
  const exited = new Promise((resolve) => child.on('exit', resolve))
  onTestFinished(async () => {
    child.kill()
    await exited
  })
  let output = ''
  return new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      output += text
    })
    child.stdout.on('data', (text) => {
      output += text
      const url = /http:\/\/\S+:\d+/.exec(stripVTControlCharacters(output))
      if (url) resolve(url[0])
    })
    exited.then(() => reject(new Error(output)))
  })
}

/** For a program that cannot be told to pick one itself. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

function copySources(folder) {
  const filter = (path) => path !== join(CHECKOUT, 'playground', 'uploads')
  for (const name of SOURCES) cpSync(join(CHECKOUT, name), join(folder, name), { recursive: true, filter })
}

/** A copy to build and run in, so that the checkout's `dist/`, caches and uploads are left alone. */
export function copyCheckout(folder) {
  copySources(folder)
  symlinkSync(join(CHECKOUT, 'node_modules'), join(folder, 'node_modules'), 'junction')
  return folder
}

export async function packTarball(folder) {
  await run(copyCheckout(folder), 'npm', 'pack')
  return join(folder, `${manifest.name}-${manifest.version}.tgz`)
}

export async function gitUrl(folder) {
  copySources(folder)
  const git = (...args) => run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@test', ...args)
  await git('init')
  await git('add', '.')
  await git('commit', '--no-gpg-sign', '-m', 'Sources')
  return `git+${pathToFileURL(folder)}`
}

export async function install(folder, ...args) {
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }')
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args)
}

/** `name@version`, as in the checkout. */
export function asTested(name) {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, 'node_modules', name, 'package.json'), 'utf8'))
  return `${name}@${version}`
}

/** `name@version`, at the bottom of the range that the package allows. */
export function lowest(name) {
  return `${name}@${{ ...manifest.dependencies, ...manifest.peerDependencies }[name].replace('^', '')}`
}
