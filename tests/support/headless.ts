// The engine in Node, with no page. It costs far less than a browser, and speaks to the same real servers.
import { useChunkedUpload } from 'element-plus-chunked-upload'
import { expect, onTestFinished, vi } from 'vitest'
import { effectScope, ref } from 'vue'
import { randomBytes } from './files'

/** A File with its `bytes`, which are given, or that many random ones. */
export function fileOf(name, content, options) {
  const bytes = typeof content === 'number' ? randomBytes(content, name + content) : Buffer.from(content)
  return Object.assign(new File([bytes], name, { lastModified: 1, ...options }), { bytes })
}

/** An uploader for many files, with its `model` and `errors`. `close()` is what leaving the page does. */
export function headless(options) {
  const scope = effectScope()
  const model = options.modelValue ?? ref([])
  const errors = []
  const onError = (error) => errors.push(error)
  const upload = scope.run(() => useChunkedUpload({ multiple: true, onError, ...options, modelValue: model }))
  const statuses = () => upload.tasks.value.map(({ status }) => status)
  onTestFinished(() => scope.stop())
  return {
    ...upload,
    model,
    errors,
    statuses,
    close: () => scope.stop(),
    until: (...wanted) => expect.poll(statuses, { interval: 10 }).toEqual(wanted),
  }
}

/** Gives Node a `localStorage` until the test ends. */
export function stubStorage() {
  const items = {}
  const methods = {
    getItem: (key) => items[key] ?? null,
    setItem: (key, value) => {
      items[key] = value
    },
    removeItem(key) {
      delete items[key]
    },
    clear() {
      for (const key of Object.keys(items)) delete items[key]
    },
  }
  vi.stubGlobal('localStorage', Object.setPrototypeOf(items, methods))
  onTestFinished(() => void vi.unstubAllGlobals())
  return items
}

/** Until the test ends, the waits between tries take a fiftieth of their time, and the date jumps by the rest. */
export function hurry() {
  const { setTimeout } = globalThis
  const { now } = Date
  let skipped = 0
  Date.now = () => now() + skipped
  globalThis.setTimeout = Object.assign((callback, ms, ...rest) => {
    if (!(ms < 29_000) || !new Error().stack.includes('src/core/abort.ts'))
      return setTimeout(callback, ms, ...rest)
    const due = Date.now() + ms
    return setTimeout(() => {
      skipped += Math.max(0, due - Date.now())
      callback(...rest)
    }, ms / 50)
  }, setTimeout)
  onTestFinished(() => {
    globalThis.setTimeout = setTimeout
    Date.now = now
  })
}
