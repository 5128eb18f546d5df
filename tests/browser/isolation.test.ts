// Tests share a tab. Each of these finds it clean, and then leaves something behind for the next.
import { expect } from 'vitest'
import { test } from '../support/browser'

const HABITS = {
  'storage, a lock and a listener': async (page) => {
    await page.evaluate(async () => {
      document.cookie = 'left=1'
      sessionStorage.left = 1
      addEventListener('pagehide', () => localStorage.setItem('left', 1))
      addEventListener('beforeunload', (event) => event.preventDefault())
      navigator.locks.request('left', () => new Promise(() => {}))
      await new Promise((resolve) => indexedDB.open('left').addEventListener('success', resolve))
    })
    await page.mouse.click(400, 600)
    page.on('download', () => undefined)
    await page.context().setOffline(true)
  },
  'an init script and a small window': async (page) => {
    await page.addInitScript(() => Object.assign(window, { left: 1 }))
    await page.setViewportSize({ width: 320, height: 600 })
  },
  'a fake clock': (page) => page.clock.install({ time: 0 }),
  nothing: () => undefined,
}

test.for(Object.keys(HABITS))('a test starts clean, and leaves %s', async (habit, { open }) => {
  const { page } = await open(() => undefined)
  const found = await page.evaluate(async () => ({
    stored: [document.cookie, ...Object.keys(localStorage), ...Object.keys(sessionStorage)].join(''),
    databases: await indexedDB.databases(),
    locks: (await navigator.locks.query()).held,
    hasInitScript: 'left' in window,
    hasRealClock: Date.now() > 1e12,
    isOnline: navigator.onLine,
    width: innerWidth,
  }))
  expect(found).toEqual({
    stored: '',
    databases: [],
    locks: [],
    hasInitScript: false,
    hasRealClock: true,
    isOnline: true,
    width: 800,
  })
  expect(page.listenerCount('download')).toBe(0)
  await HABITS[habit](page)
})
