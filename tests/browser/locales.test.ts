import { expect } from 'vitest'
import { de, en, fr, ja, ru, zhCn, zhTw } from '../../src/locales'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'

/** Runs in the page: the component under a provider whose language is `state.language`. */
function mountInProvider({ language, props }) {
  const { state, mountApp } = window
  state.language = language
  mountApp({
    setup: () => ({ state, props }),
    template: `
      <el-config-provider :locale="{ name: state.language, el: {} }">
        <ChunkedUpload v-model="state.model" action="/api/upload" multiple v-bind="props" />
      </el-config-provider>`,
  })
}

const openIn = (open, language, props) => open(mountInProvider, { arg: { language, props } })
const textOf = (app) => () => app.page.locator('.chunked-upload').innerText()

test('follows el-config-provider, also when it changes', async ({ open }) => {
  const app = await openIn(open, 'de')
  await expect.poll(textOf(app)).toContain(de.clickToUpload)
  for (const [name, locale] of Object.entries({ ja, 'zh-cn': zhCn, 'zh-hk': zhTw, nl: en, ru })) {
    await app.page.evaluate((language) => {
      window.state.language = language
    }, name)
    await expect.poll(textOf(app)).toContain(locale.clickToUpload)
  }
})

test('asks about a duplicate in the language of the provider', async ({ open }) => {
  const app = await openIn(open, 'fr')
  await expect.poll(textOf(app)).toContain(fr.clickToUpload)
  await app.pick(makeFile('a.txt', 'same'), makeFile('b.txt', 'same'))
  await app.dialog.getByRole('button', { name: fr.duplicateSkip }).click()
  await app.until('success')
})

test('a partial locale prop wins, and the rest follows the provider', async ({ open }) => {
  const app = await openIn(open, 'de', { locale: { clickToUpload: 'Anhang wählen' } })
  await expect.poll(textOf(app)).toContain(`${de.dropHere}Anhang wählen`)
})

test.for([
  ['en', /2\.5 GB/, /1\.5 KB/],
  ['fr', /2,5\sGo/, /1,5\sko/],
  ['ru', /2,5\sГБ/, /1,5\sкБ/],
])('sizes are written as %s writes them', async ([language, limit, size], { open }) => {
  const app = await openIn(open, language, { maxSize: '2.5GB' })
  await expect.poll(textOf(app)).toMatch(limit)
  await app.pick(makeFile('a.bin', 1.5 * KiB))
  await app.uploaded()
  expect(await app.rows().innerText()).toMatch(size)
})
