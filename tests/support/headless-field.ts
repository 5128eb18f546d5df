// The `open` fixture of browser.ts with no page: the same calls, made on the engine in Node.
import axios from 'axios'
import * as lib from 'element-plus-chunked-upload'
import mime from 'mime'
import { statSync } from 'node:fs'
import { expect, onTestFinished, test as base, vi } from 'vitest'
import { ref, shallowReactive, toRef } from 'vue'
import { expectStored } from './files'
import { headless, hurry, stubStorage } from './headless'
import { startServer } from './server'

const recipes = Object.assign(
  {},
  ...Object.values(import.meta.glob('../../docs/recipes/*.ts', { eager: true })),
)

/** For each button of a row, the status in which it is shown, and what it calls. */
const BUTTONS = {
  Pause: { status: 'uploading', method: 'pause' },
  Resume: { status: 'paused', method: 'resume' },
  Retry: { status: 'error', method: 'retry' },
  Cancel: { status: 'uploading', method: 'cancel' },
}

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern
  open: async ({}, use) => {
    stubStorage()
    hurry()
    await use(async (props = {}, { server, arg } = {}) => {
      server ??= await startServer()
      setOrigin(server.url)
      const app = drive(server)
      app.load = async (next = props) => {
        app.leave()
        await (typeof next === 'function'
          ? app.page.evaluate(next, arg)
          : app.page.evaluate((given) => window.mount(given), next))
      }
      await app.load()
      return app
    })
  },
})

/** Gives relative URLs what a page would. */
function setOrigin(url) {
  vi.stubGlobal('location', new URL(url))
  axios.defaults.baseURL = url
  onTestFinished(() => {
    delete axios.defaults.baseURL
  })
}

function toFile({ name, path, bytes }) {
  const lastModified = Math.floor(statSync(path).mtimeMs)
  return new File([bytes], name, { type: mime.getType(name) ?? '', lastModified })
}

function drive(server) {
  const state = {}
  let upload
  let events

  function mount(props = {}) {
    events = []
    state.props = shallowReactive({
      action: props.transport ? undefined : '/api/upload',
      multiple: false,
      chunkSize: undefined,
      requestConfig: { baseURL: server.url },
      ...props,
    })
    const names = Object.keys(state.props).filter((name) => typeof state.props[name] !== 'function')
    upload = headless({
      ...state.props,
      ...Object.fromEntries(names.map((name) => [name, toRef(state.props, name)])),
      modelValue: ref(props.multiple ? [] : null),
      onError: ({ code, message, status }, { name }) =>
        events.push({ type: 'error', name, code, message, status }),
    })
  }

  const window = { lib, recipes, state, mount }
  const rowWith = (...statuses) => upload.tasks.value.find(({ status }) => statuses.includes(status))
  const appears = (...statuses) => expect.poll(() => rowWith(...statuses), { interval: 5 }).toBeDefined()

  const app = {
    server,
    // As in a page, the function sees `window`, and none of the test's variables.
    page: { evaluate: async (script, arg) => new Function('window', `return ${script}`)(window)(arg) },
    leave: () => upload?.close(),
    model: async () => JSON.parse(JSON.stringify(upload.model.value)),
    events: async (type) => {
      expect(type, 'the only event that is recorded').toBe('error')
      return events
    },
    errorText: async () => rowWith('error').error.message,
    pick: async (...files) => upload.add(files.map(toFile)),
    until: (...statuses) => upload.until(...statuses),
    expectStored: (entry, file) => expectStored(server, entry, file),

    async click(name) {
      const { status, method } = BUTTONS[name]
      await appears(status)
      rowWith(status)[method]()
    },

    async uploaded() {
      await appears('success', 'error')
      expect(rowWith('error')?.error).toBeUndefined()
      return app.model()
    },

    async failed() {
      await appears('error')
      return events.at(-1)
    },
  }
  return app
}
