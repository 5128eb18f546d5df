import { expect } from 'vitest'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'

function mountForm(around = 'FIELD') {
  const field = `
    <el-form ref="form" :model="state" :disabled="state.props.disabled" :size="state.props.size">
      <el-form-item label="Attachment" prop="model" :rules="{ required: true, message: 'Attach a file' }">
        <ChunkedUpload ref="upload" v-model="state.model" action="/api/upload" />
      </el-form-item>
      <el-button :disabled="upload?.busy" @click="form.validate().catch(() => {})">Send</el-button>
      <el-button @click="form.resetFields()">Reset</el-button>
    </el-form>`
  const Field = {
    setup: () => ({ state: window.state, upload: window.upload, form: window.Vue.ref() }),
    template: field,
  }
  window.mountApp({
    components: { Field },
    setup: () => ({ state: window.state }),
    template: around.replace('FIELD', '<Field />'),
  })
}

test("a rule's message comes and goes with the value, and busy holds back the button", async ({ open }) => {
  const app = await open(mountForm)
  const message = app.page.getByText('Attach a file')
  await app.click('Send')
  await message.waitFor()

  const release = app.server.hold(({ step }) => step === 'chunk')
  await app.pick(makeFile('a.bin', 5))
  await app.until('uploading')
  expect(await app.page.getByRole('button', { name: 'Send' }).isDisabled()).toBe(true)
  release()
  await message.waitFor({ state: 'hidden' })
  await app.click('Remove')
  await message.waitFor()
})

test('resetFields empties the list and stops its uploads, with no message', async ({ open }) => {
  const app = await open(mountForm)
  await app.pick(makeFile('a.bin', 5))
  await app.uploaded()
  await app.click('Reset')
  await app.until()

  app.server.hold(({ step }) => step === 'chunk')
  await app.pick(makeFile('b.bin', 100 * KiB))
  await expect.poll(() => app.server.steps('chunk').length).toBe(2)
  await app.click('Reset')
  await app.until()
  await expect.poll(app.server.partialFiles).toEqual([])
  expect(await app.page.getByText('Attach a file').count()).toBe(0)
})

test("follows the form's label, size and disabled", async ({ open }) => {
  const app = await open(mountForm)
  const height = async () => (await app.page.locator('.chunked-upload').boundingBox()).height
  const usual = await height()
  await app.page.evaluate(() => {
    window.state.props.size = 'small'
  })
  expect(await height()).toBeLessThan(usual)

  const label = app.page.getByRole('group', { name: 'Attachment' }).getByText('Attachment')
  const [chooser] = await Promise.all([app.page.waitForEvent('filechooser'), label.click()])
  await chooser.setFiles(makeFile('a.bin', 5).path)
  await app.uploaded()

  await app.page.evaluate(() => {
    window.state.props.disabled = true
  })
  expect(await app.rows().getByRole('button').count()).toBe(0)
  await Promise.all([
    app.page.waitForEvent('download'),
    app.page.getByRole('link', { name: 'Download' }).click(),
  ])
  await app.drop(makeFile('b.bin', 5))
  await app.page.waitForTimeout(300)
  expect(app.server.steps('open')).toHaveLength(1)
})

test('inside el-dialog, the question lies on top and Escape closes only that', async ({ open }) => {
  const app = await open(mountForm, {
    arg: '<el-dialog v-model="state.shown" title="Edit">FIELD</el-dialog>',
  })
  await app.pick(makeFile('a.bin', 'same'))
  await app.uploaded()
  await app.pick(makeFile('b.bin', 'same'))
  await app.page.getByText('has the same content').click()
  await app.page.keyboard.press('Escape')
  await app.until('success')
  expect(await app.page.evaluate(() => window.state.shown)).toBe(true)
})

test('inside KeepAlive, an upload goes on while it is hidden', async ({ open }) => {
  const app = await open(mountForm, { arg: '<KeepAlive><Field v-if="state.shown" /></KeepAlive>' })
  const release = app.server.hold(({ step }) => step === 'chunk')
  const file = makeFile('a.bin', 100 * KiB)
  await app.pick(file)
  await app.until('uploading')
  await app.page.evaluate(() => {
    window.state.shown = false
  })
  release()
  await expect.poll(app.model).not.toBeNull()
  await app.page.evaluate(() => {
    window.state.shown = true
  })
  await app.expectStored(await app.uploaded(), file)
})
