import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

/** Mounts with a wake lock whose requests wait in `window.locks` until the test grants or refuses them. */
function mountAwake() {
  window.locks = []
  function request() {
    return new Promise((resolve, refuse) => {
      const lock = { state: 'asked', refuse }
      const release = async () => Object.assign(lock, { state: 'released' })
      lock.grant = () => resolve({ release })
      window.locks.push(lock)
    })
  }
  Object.defineProperty(navigator, 'wakeLock', { value: { request }, configurable: true })
  window.mount({ keepAwake: true })
}

const lockStates = ({ page }) => page.evaluate(() => window.locks.map(({ state }) => state))
const grantAll = ({ page }) => page.evaluate(() => window.locks.forEach((lock) => lock.grant()))

function setHidden({ page }, isHidden) {
  return page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true })
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
  }, isHidden)
}

test('the wake lock follows the upload and the tab, also when it is granted late', async ({ open }) => {
  const app = await open(mountAwake)
  app.server.hold(() => true)
  expect(await lockStates(app)).toEqual([])
  await app.pick(makeFile('a', 300 * KiB))
  await grantAll(app)
  expect(await lockStates(app)).toEqual(['asked'])

  await setHidden(app, true)
  await setHidden(app, false)
  await grantAll(app)
  expect(await lockStates(app)).toEqual(['released', 'asked'])

  await app.page.evaluate(() => window.upload.value.pauseAll())
  await setHidden(app, false)
  expect(await lockStates(app)).toEqual(['released', 'released'])

  await app.page.evaluate(() => window.upload.value.resumeAll())
  await app.page.evaluate(() => Object.assign(window.state, { shown: false }).shown)
  await grantAll(app)
  expect(await lockStates(app)).toEqual(['released', 'released', 'released'])
})

test('the wake lock ends with the upload, which needs none', async ({ open }) => {
  const app = await open(mountAwake)
  async function upload(name) {
    await app.pick(makeFile(name, KiB))
    await expect.poll(async () => (await app.model())?.name).toBe(name)
  }
  await upload('granted')
  await grantAll(app)
  await upload('refused')
  await app.page.evaluate(() => window.locks[1].refuse(new DOMException('', 'NotAllowedError')))
  await app.page.evaluate(() => void Object.defineProperty(navigator, 'wakeLock', { value: undefined }))
  await upload('missing')
  expect(await lockStates(app)).toEqual(['released', 'asked'])
})

test(
  'defaults from app.use apply, and block-submit waits for before-add',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open(() => {
      const { ElementPlus, events, lib, Vue } = window
      const beforeAdd = () => ElementPlus.ElMessageBox.confirm('Take them?').then(() => undefined)
      const defaults = { action: '/api/upload', beforeAdd, maxTotalSize: '1KB', keepAwake: true }
      const request = async () => void events.push({ type: 'lock' })
      Object.defineProperty(navigator, 'wakeLock', { value: { request }, configurable: true })
      window.form = Vue.ref()
      Vue.createApp({
        setup: () => ({ events, form: window.form, model: Vue.reactive({ files: [] }) }),
        template: `<el-form ref="form" :model="model"><el-form-item prop="files">
        <chunked-upload v-model="model.files" multiple block-submit
          @add="events.push({ type: 'add', count: $event.length })"
          @complete="events.push({ type: 'complete', failed: $event.failed.length, stored: model.files.length })" />
      </el-form-item></el-form>`,
      })
        .use(ElementPlus.default)
        .use(lib.ChunkedUpload, defaults)
        .mount('#app')
    })
    const isValid = () => app.page.evaluate(() => window.form.value.validate().catch(() => false))
    const files = [makeFile('a', 600), makeFile('b', 700)]
    await app.pick(...files)
    expect(await isValid()).toBe(false)
    await app.dialog.getByRole('button', { name: 'Cancel' }).click()
    await expect.poll(isValid).toBe(true)
    await app.dialog.waitFor({ state: 'hidden' })

    await app.pick(...files)
    await app.dialog.getByRole('button', { name: 'OK' }).click()
    await expect
      .poll(() => app.page.evaluate(() => window.events))
      .toEqual([{ type: 'add', count: 2 }, { type: 'lock' }, { type: 'complete', failed: 1, stored: 1 }])
  },
)

test(
  'a saved row waits for readonly to end, and gets its file without before-add',
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await open({ restoreKey: 'ann:1', multiple: true, chunkSize: MiB })
    const file = makeFile('large', 11 * MiB)
    app.server.hold(({ offset }) => offset > 0)
    await app.pick(file)
    await expect.poll(() => app.server.steps('chunk').length).toBe(2)
    await app.page.goto('about:blank')
    app.server.intercept = undefined
    await app.load(() => {
      const note = (type) => () => void window.events.push({ type })
      const listeners = { beforeAdd: note('hook'), onAdd: note('hook') }
      window.mount({ restoreKey: 'ann:1', multiple: true, readonly: true, ...listeners })
    })
    await app.page.waitForTimeout(300)
    expect(await app.statuses()).toEqual([])
    await app.page.evaluate(() => void Object.assign(window.state.props, { readonly: false }))
    await app.until('paused')
    await app.pick(file)
    await app.expectStored((await app.uploaded())[0], file)
    expect(await app.events('hook')).toEqual([])
  },
)
