import { ID_INJECTION_KEY, ZINDEX_INJECTION_KEY } from 'element-plus'
import { createUploadManager, UploadPanel, useUploadManager } from 'element-plus-chunked-upload'
import { createPinia, defineStore } from 'pinia'
import { setTimeout as sleep } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createSSRApp, h, ref } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { fileOf } from '../support/headless'

// It outlasts the requests, as a module's state does.
const token = ref('t')
const optionsFor = (user) => ({
  action: '/never-asked',
  restoreKey: 'drive',
  dropTarget: 'body',
  user: () => token.value && user.name,
})
const useFiles = defineStore('files', () => ({ uploads: useUploadManager() }))

/** One request, whose page does all that a page can do with the manager. */
async function render(manager, user, onSetup) {
  const Page = {
    setup() {
      const uploads = useUploadManager()
      onSetup?.(uploads, useFiles().uploads)
      uploads.onSuccess(() => user)
      uploads.acceptDrops('body', () => ({ data: { user } }))
      uploads.add(fileOf(`${user.name}.txt`, 1), { label: user.name })
      uploads.open()
      uploads.retryAll()
      return () => h('p', `${uploads.tasks.value.length} ${uploads.totals.value.files} ${uploads.busy.value}`)
    },
  }
  const app = createSSRApp({
    serverPrefetch: () => sleep(0),
    render: () => h('main', [h(Page), h(UploadPanel)]),
  })
  app.provide(ID_INJECTION_KEY, { prefix: 1, current: 0 }).provide(ZINDEX_INJECTION_KEY, { current: 0 })
  return renderToString(app.use(createPinia()).use(manager))
}

const shared = createUploadManager(optionsFor({ name: 'anyone' }))
const MANAGERS = [
  ['a manager for each request', (user) => createUploadManager(optionsFor(user))],
  ['one manager for all', () => shared],
]

test.for(MANAGERS)(
  'with %s, two requests at once see their own manager, and no files',
  async ([, managerFor]) => {
    const warn = vi.spyOn(console, 'warn')
    onTestFinished(() => warn.mockRestore())

    async function request(user) {
      const manager = managerFor(user)
      const seen = []
      const html = await render(manager, user, (...managers) => seen.push(...managers))
      expect(seen.map((each) => each === manager)).toEqual([true, true])
      expect(html.replace(/<[^>]*>/g, '')).toBe('0 0 false')
    }
    await Promise.all([request({ name: 'ann' }), request({ name: 'bob' })])
    expect(warn).not.toHaveBeenCalled()
    expect(() => useUploadManager()).toThrow(/cannot tell which manager/)
  },
)

test.for(MANAGERS)('with %s, nothing of a request is kept', async ([, managerFor]) => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')

  async function request(name) {
    const user = { name }
    await render(managerFor(user), user)
    return new WeakRef(user)
  }
  const first = await request('ann')
  // Pinia keeps its latest instance.
  await request('bob')
  function isKept() {
    collect()
    return first.deref() !== undefined
  }
  await expect.poll(isKept).toBe(false)
})

test('without app.use, the error says what to do', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const app = createSSRApp(UploadPanel)
  const errors = []
  // An error that leaves `setup` keeps Vue in its server mode, where no watcher of a later test file would run.
  app.config.errorHandler = (error) => errors.push(error.message)
  await renderToString(app)
  expect(errors[0]).toMatch(/app\.use\(createUploadManager/)
})
