// The wrappers of docs/from-el-upload.md, used as an admin template's pages use its own upload components.
import { describe, expect } from 'vitest'
import { startPlain } from '../support/back-ends/single-request'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

const SLOW = { tags: ['slow'] }

/** Runs in the page. `props.modelValue` is the first value of the field. */
async function mountWrapper({ recipe, props: { modelValue, ...props }, defaults, isFormDisabled }) {
  const { ElementPlus, lib, state, Vue } = window
  const Wrapper = await window.loadRecipe(recipe)
  state.model = modelValue
  const onUpdate = (value) => {
    state.model = value
  }
  const slots = { empty: () => 'Add a logo', tip: () => 'Best at 200 px' }
  const field = () =>
    Vue.h(Wrapper, { ...props, modelValue: state.model, 'onUpdate:modelValue': onUpdate }, slots)
  const item = () => Vue.h(ElementPlus.ElFormItem, field)
  const render = () => Vue.h(ElementPlus.ElForm, { disabled: isFormDisabled, style: 'width: 400px' }, item)
  const transport = lib.singleRequestTransport({ url: '/upload' })
  Vue.createApp({ render })
    .use(lib.ChunkedUpload, { transport, ...defaults })
    .mount('#app')
}

async function openWrapper(open, recipe, props = {}, more = {}) {
  const app = await open(mountWrapper, { server: await startPlain(), arg: { recipe, props, ...more } })
  app.value = () => app.page.evaluate(() => window.Vue.toRaw(window.state.model))
  app.setValue = (value) => app.page.evaluate((given) => Object.assign(window.state, { model: given }), value)
  app.removeFirst = () =>
    app.page
      .getByRole('button', { name: /^Remove/ })
      .first()
      .press('Enter')
  return app
}

describe.for([
  { recipe: 'FileUpload', extension: 'pdf' },
  { recipe: 'ImageUpload', extension: 'png' },
])('$recipe', ({ recipe, extension }) => {
  const allowedFile = (name, size = KiB) => makeFile(`${name}.${extension}`, size)

  test('enforces the types and the size of the old props', async ({ open }) => {
    const app = await openWrapper(open, recipe, { modelValue: [], limit: 5 })
    await app.pick(
      makeFile('setup.exe', 6 * MiB),
      makeFile('small.exe', KiB),
      allowedFile('big', 5 * MiB + 1),
    )
    await app.until('error', 'error', 'error')
    expect(app.server.calls).toEqual([])
    expect(await app.value()).toEqual([])
  })

  test("takes a page's own types and size, and stores the bytes", async ({ open }) => {
    const app = await openWrapper(open, recipe, {
      modelValue: [],
      limit: 5,
      fileType: ['bmp'],
      fileSize: 0.5,
    })
    const fitting = makeFile('fits.bmp', 512 * KiB)
    await app.pick(fitting, makeFile('big.bmp', 512 * KiB + 1), allowedFile('other'))
    await app.until('success', 'error', 'error')
    const [url] = await app.value()
    expect((await app.server.download(url)).equals(fitting.bytes)).toBe(true)
    expect(app.server.calls).toHaveLength(1)
  })

  test('takes 0 for no limit on the size', async ({ open }) => {
    const app = await openWrapper(open, recipe, { modelValue: '', fileSize: 0 })
    await app.pick(allowedFile('a'))
    expect(await app.uploaded()).toBe('/files/0')
  })

  test('sends `directory` to the server, and picks files', async ({ open }) => {
    const app = await openWrapper(open, recipe, { modelValue: '', directory: 'bpm/attachments' })
    expect(await app.page.locator('input[type=file]').evaluate((input) => input.webkitdirectory)).toBe(false)
    await app.pick(allowedFile('a'))
    await app.uploaded()
    expect(app.server.calls[0].fields.directory).toBe('bpm/attachments')
  })

  test.for([
    { modelValue: [], limit: 5, added: ['/files/0'], removed: [] },
    { modelValue: [], limit: 1, added: ['/files/0'], removed: [] },
    { modelValue: ['/old'], limit: 5, added: ['/old', '/files/0'], removed: ['/files/0'] },
    { modelValue: '', limit: 5, added: '/files/0', removed: '' },
    { modelValue: '/old', limit: 5, added: '/old,/files/0', removed: '/files/0' },
    { modelValue: '/old', limit: 1, added: '/files/0', removed: '' },
    { modelValue: null, limit: 5, added: ['/files/0'], removed: [] },
    { modelValue: undefined, limit: 1, added: '/files/0', removed: '' },
  ])(
    'keeps the shape of $modelValue with a limit of $limit',
    SLOW,
    async ({ added, removed, ...props }, { open }) => {
      // The app's default must not turn an array into a string.
      const app = await openWrapper(open, recipe, props, { defaults: { separator: ',' } })
      expect(await app.value()).toStrictEqual(props.modelValue)
      await app.pick(allowedFile('a'))
      await expect.poll(app.value).toStrictEqual(added)
      expect(app.server.calls[0].fields).not.toHaveProperty('directory')
      await app.removeFirst()
      await expect.poll(app.value).toStrictEqual(removed)
    },
  )

  test.for([
    { first: '/old', limit: 5, next: null, added: '/files/0' },
    { first: ['/old'], limit: 1, next: undefined, added: ['/files/0'] },
    { first: undefined, limit: 5, next: '', added: '/files/0' },
  ])('knows the shape when $first becomes $next', SLOW, async ({ first, limit, next, added }, { open }) => {
    const app = await openWrapper(open, recipe, { modelValue: first, limit })
    await app.setValue(next)
    await app.until()
    expect(await app.value()).toBe(next)
    await app.pick(allowedFile('a'))
    await expect.poll(app.value).toStrictEqual(added)
  })

  test.for([
    { name: 'its own prop', props: { disabled: true }, isFormDisabled: false },
    { name: 'the form', props: {}, isFormDisabled: true },
  ])('only shows its files when disabled by $name', SLOW, async ({ props, isFormDisabled }, { open }) => {
    const app = await openWrapper(
      open,
      recipe,
      { modelValue: ['/old'], limit: 5, ...props },
      { isFormDisabled },
    )
    await app.until('success')
    expect(await app.page.locator('input[type=file]:enabled').count()).toBe(0)
    expect(await app.page.getByRole('button', { name: /^Remove/, disabled: false }).count()).toBe(0)
  })
})

test('ImageUpload gives its cards the old size, and passes on the old slots', async ({ open }) => {
  const app = await openWrapper(open, 'ImageUpload', { modelValue: '', width: '200px', height: '100px' })
  await expect.poll(() => app.page.getByText('Add a logo').isVisible()).toBe(true)
  expect(await app.page.getByText('Best at 200 px').isVisible()).toBe(true)
  await app.pick(makeFile('a.png', KiB))
  await app.uploaded()
  const card = await app.page.locator('.chunked-upload__row').boundingBox()
  expect(card).toMatchObject({ width: 200, height: 100 })
})

test.for(['100%', 'auto'])('ImageUpload fills its line with a width of %s', async (width, { open }) => {
  const app = await openWrapper(open, 'ImageUpload', { modelValue: '/old.png', width, height: '50px' })
  await app.until('success')
  const card = await app.page.locator('.chunked-upload__row').boundingBox()
  expect(card).toMatchObject({ width: 400, height: 50 })
})
