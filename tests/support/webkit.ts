import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { freePort } from './package'

const ELEMENT = 'element-6066-11e4-a52e-4f735466cecf'

function findBrowser() {
  const paths = readdirSync('/usr/lib').map((folder) =>
    join('/usr/lib', folder, 'webkit2gtk-4.1/MiniBrowser'),
  )
  const path = paths.find(existsSync)
  if (!path) throw new Error('No WebKit found. Install webkit2gtk-driver and xvfb.')
  return path
}

/** In a group of its own, so that its children end with it. */
function start(command, args, env) {
  const child = spawn(command, args, {
    env: { ...process.env, ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  })
  onTestFinished(() => {
    if (child.exitCode === null) process.kill(-child.pid)
  })
  return child
}

/** WebKitGTK on a display of its own, driven through WebDriver until the test ends. */
export async function launchWebKit() {
  const binary = findBrowser()
  const [display] = await once(start('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp']).stdout, 'data')
  const port = await freePort()
  start('WebKitWebDriver', [`--port=${port}`, '--host=127.0.0.1'], { DISPLAY: `:${String(display).trim()}` })

  let base = `http://127.0.0.1:${port}`
  async function send(path, body) {
    const answer = await fetch(base + path, body && { method: 'POST', body: JSON.stringify(body) })
    const { value } = await answer.json()
    if (!answer.ok) throw new Error(`${path}: ${value.error} ${value.message}`)
    return value
  }
  await expect.poll(() => send('/status')).toBeDefined()
  const alwaysMatch = { 'webkitgtk:browserOptions': { binary, args: ['--automation'] } }
  base += `/session/${(await send('/session', { capabilities: { alwaysMatch } })).sessionId}`
  await send('/timeouts', { implicit: 30_000 })

  const find = async (value) =>
    `/element/${(await send('/element', { using: 'css selector', value }))[ELEMENT]}`
  const evaluate = (work, ...args) =>
    send('/execute/sync', { script: `return (${work})(...arguments)`, args })
  return {
    async goto(url) {
      await send('/url', { url })
      // The driver may respond before the harness has run.
      await expect.poll(() => evaluate(() => typeof window.mount)).toBe('function')
    },
    evaluate,
    click: async (selector) => send(`${await find(selector)}/click`, {}),
    pick: async (path) => send(`${await find('input[type=file]')}/value`, { text: path }),
  }
}
