import { expect } from 'vitest'
import { test } from '../support/browser'
import { md5, sha256 } from '../support/files'
import { startServer } from '../support/server'

/** A page whose other scripts a deploy has removed. `fetched` lists those that it asks for. */
async function openAfterDeploy(open, { host = '127.0.0.1', policy } = {}) {
  const server = await startServer()
  if (policy) server.pageHeaders = { 'Content-Security-Policy': policy }
  const countErrors = () => {
    window.preloadErrors = 0
    window.addEventListener('vite:preloadError', () => {
      window.preloadErrors++
    })
  }
  const { page } = await open(countErrors, { server, url: server.url.replace('127.0.0.1', host) })
  const fetched = []
  await page.route('**/assets/*.js', (route) => {
    fetched.push(route.request().url())
    return route.fulfill({ status: 404 })
  })
  return {
    fetched,
    preloadErrors: () => page.evaluate(() => window.preloadErrors),
    hash: (algorithm) =>
      page.evaluate(
        (algorithm) => window.lib.hashFile(new Blob(['abc']), { algorithm }).catch(({ code }) => code),
        algorithm,
      ),
  }
}

test.for([
  ['in a worker', undefined],
  ['in the page', "script-src 'self' 'wasm-unsafe-eval'"],
])('MD5 %s needs no more code', async ([, policy], { open }) => {
  const app = await openAfterDeploy(open, { policy })
  expect(await app.hash('md5')).toBe(md5('abc'))
  expect(app.fetched).toEqual([])
})

test('Web Crypto stands in for SHA-256 code that is gone, which is asked for once', async ({ open }) => {
  const app = await openAfterDeploy(open)
  expect([await app.hash('sha256'), await app.hash('sha256')]).toEqual([sha256('abc'), sha256('abc')])
  expect(await app.preloadErrors()).toBe(1)
})

test('on plain http, SHA-256 fails without its code, and MD5 goes on working', async ({ open }) => {
  const app = await openAfterDeploy(open, { host: 'intranet.test' })
  expect([await app.hash('sha256'), await app.hash('sha256')]).toEqual(['network', 'network'])
  expect(await app.hash('md5')).toBe(md5('abc'))
  expect(await app.preloadErrors()).toBe(1)
})

test.for([
  ['a worker', undefined],
  ['the page', "script-src 'self' 'wasm-unsafe-eval'"],
])('SHA-256 in %s comes in one fetch', async ([, policy], { open }) => {
  const server = await startServer()
  if (policy) server.pageHeaders = { 'Content-Security-Policy': policy }
  const { page } = await open(() => undefined, {
    server,
    url: server.url.replace('127.0.0.1', 'intranet.test'),
  })
  const fetched = []
  page.on('request', (request) => fetched.push(request.url()))
  const hash = await page.evaluate(() => window.lib.hashFile(new Blob(['abc']), { algorithm: 'sha256' }))
  expect(hash).toBe(sha256('abc'))
  expect(fetched.filter((url) => url.endsWith('.js'))).toEqual([expect.stringContaining('sha256')])
})
