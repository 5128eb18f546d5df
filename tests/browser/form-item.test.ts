import { expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile } from '../support/files'

const STILL_UPLOADING = /upload/i

/** Runs in the page: a form with one item around `fields`. `window.app` is its state. */
function mountItem({ fields, item = '', order = { id: 1, files: [] } }) {
  const { reactive, shallowRef } = window.Vue
  const app = reactive({ order, shown: { a: true, b: true }, other: [] })
  const refs = { form: shallowRef(), item: shallowRef(), upload: window.upload }
  window.mountApp({
    setup: () => ({ app, ...refs }),
    template: `
      <el-form ref="form" :model="app.order">
        <el-form-item ref="item" label="Files" prop="files" ${item}>${fields}</el-form-item>
      </el-form>`,
  })
  window.app = app
  window.refs = refs
  window.isValid = () => refs.form.value.validate(() => undefined)
}

const field = (attributes) =>
  `<ChunkedUpload ref="upload" action="/api/upload" multiple block-submit ${attributes} />`

const isValid = ({ page }) => page.evaluate(() => window.isValid())
const fileNames = ({ page }) => page.evaluate(() => window.app.order.files.map(({ name }) => name))
const errorOf = ({ page }) =>
  page.evaluate(() => {
    const { validateState, validateMessage } = window.refs.item.value
    return validateState === 'error' ? validateMessage : null
  })

/** Presses Save while a file is uploading. */
async function saveInMidUpload(app) {
  app.server.hold(({ step }) => step === 'chunk')
  await app.pick(makeFile('a.bin', 5))
  await app.rows('uploading').waitFor()
  expect(await isValid(app)).toBe(false)
  expect(await errorOf(app)).toMatch(STILL_UPLOADING)
}

const stored = (name) => ({ name, url: `/files/${name}` })

test.for([
  ['a key', ':key="app.order.id"', [stored('1.txt')]],
  ['v-if', 'v-if="app.order.id === 1"', []],
])(
  'a field that %s unmounts in mid-upload leaves the next record alone',
  async ([, how, files], { open }) => {
    const fields = field(`v-model="app.order.files" ${how}`)
    const app = await open(mountItem, { arg: { fields, order: { id: 1, files } } })
    await saveInMidUpload(app)

    await app.page.evaluate((file) => {
      window.app.order = { id: 2, files: [file] }
    }, stored('2.txt'))
    expect(await errorOf(app)).toBe(null)
    expect(await isValid(app)).toBe(true)
    expect(await fileNames(app)).toEqual(['2.txt'])
  },
)

test('two fields in one item give it back as it was, whichever leaves first', async ({ open }) => {
  const fields =
    field('v-if="app.order.id && app.shown.a" v-model="app.order.files"') +
    field('v-if="app.order.id && app.shown.b" v-model="app.other"')
  const app = await open(mountItem, { arg: { fields, order: { id: 0, files: [] } } })
  const methods = await app.page.evaluateHandle(() => {
    const targets = [window.refs.item.value, window.refs.form.value.fields[0]]
    const read = () => targets.flatMap(({ validate, resetField }) => [validate, resetField])
    const original = read()
    return { areOriginal: () => read().every((method, index) => method === original[index]) }
  })
  const areOriginal = () => methods.evaluate((given) => given.areOriginal())
  const hide = (name) =>
    app.page.evaluate((key) => {
      window.app.shown[key] = false
    }, name)

  // The first field is the one that uploads.
  for (const [first, second] of ['ab', 'ba']) {
    await app.page.evaluate(() => {
      window.app.order.id = 1
      window.app.shown = { a: true, b: true }
    })
    await saveInMidUpload(app)
    await hide(first)
    expect(await errorOf(app)).toEqual(first === 'a' ? null : expect.stringMatching(STILL_UPLOADING))
    expect(await isValid(app)).toBe(first === 'a')
    expect(await areOriginal()).toBe(false)

    await hide(second)
    expect(await errorOf(app)).toBe(null)
    expect(await areOriginal()).toBe(true)
  }
})

test('validating in the tick in which the uploads end keeps the value', async ({ open }) => {
  const app = await open(mountItem, { arg: { fields: field('v-model="app.order.files"') } })
  await app.page.evaluate((file) => window.app.order.files.push(file), stored('kept.txt'))
  await saveInMidUpload(app)

  const passes = await app.page.evaluate(() => {
    window.upload.value.tasks[1].cancel()
    return window.isValid()
  })
  expect(passes).toBe(true)
  expect(await errorOf(app)).toBe(null)
  expect(await fileNames(app)).toEqual(['kept.txt'])
})

test('validating in the tick in which a pick is made and stopped keeps the value', async ({ open }) => {
  const app = await open(mountItem, { arg: { fields: field('v-model="app.order.files"') } })
  const results = await app.page.evaluate((file) => {
    window.upload.value.add(new File(['a'], 'a.txt'))
    const during = window.isValid()
    window.upload.value.clear()
    window.app.order.files = [file]
    return Promise.all([during, window.isValid()])
  }, stored('kept.txt'))
  expect(results).toEqual([false, true])
  expect(await errorOf(app)).toBe(null)
  expect(await fileNames(app)).toEqual(['kept.txt'])

  // Nor is the item reset by a validation that began just before the pick.
  await app.page.evaluate(() => {
    const before = window.isValid()
    window.upload.value.add(new File(['b'], 'b.txt'))
    return Promise.all([before, window.isValid()])
  })
  await expect.poll(() => fileNames(app)).toEqual(['kept.txt', 'b.txt'])
})

test("the item's own `error` returns when ours ends", async ({ open }) => {
  const app = await open(mountItem, {
    arg: { fields: field('v-model="app.order.files"'), item: 'error="Too late"' },
  })
  await saveInMidUpload(app)
  await app.click('Cancel')
  expect(await errorOf(app)).toBe('Too late')
})

test('an upload clears the error of a rule with the trigger blur, which no new value sets off', async ({
  open,
}) => {
  const item = `:rules="{ required: true, message: 'Attach a file', trigger: 'blur' }"`
  const app = await open(mountItem, { arg: { fields: field('v-model="app.order.files"'), item } })
  for (const files of [[stored('old.txt')], []]) {
    await app.page.evaluate((given) => {
      window.app.order.files = given
    }, files)
    expect(await errorOf(app)).toBe(null)
  }

  expect(await isValid(app)).toBe(false)
  expect(await errorOf(app)).toBe('Attach a file')
  await app.pick(makeFile('a.bin', 5))
  await expect.poll(() => fileNames(app)).toEqual(['a.bin'])
  expect(await errorOf(app)).toBe(null)
})
