import { expect } from 'vitest'
import { startBackEnd } from '../support/back-ends/back-end'
import { openWith } from '../support/back-ends/open-with'
import { test } from '../support/browser'
import { KiB, makeFile } from '../support/files'

test('a failure behind a 200 is an error on the row, until the file is really stored', async ({ open }) => {
  const failures = [
    [{ Status: 'ERROR', Msg: 'Disk full' }, 'Disk full'],
    [
      '<b>Warning</b>:  move_uploaded_file(): Unable to move',
      'Warning: move_uploaded_file(): Unable to move',
    ],
    [{ code: 1, msg: 'First', data: { url: '/a' } }, 'First'],
    [{ code: 1, msg: 'Second', data: { url: '/a' } }, 'Second'],
  ]
  const answers = failures.map(([answer]) => answer)
  const server = await startBackEnd({
    'POST /upload': ({ part }, store) =>
      answers.shift() ?? `Deprecated: Old in /x.php on line 3\n{"url":"${store(part.bytes)}"}`,
  })
  const app = await openWith(open, server, 'singleRequestTransport')
  const logged = []
  app.page.on('console', (message) => logged.push(message.text()))
  const file = makeFile('a.bin', KiB)
  await app.pick(file)
  for (const [, text] of failures) {
    await app.rows('error').filter({ hasText: text }).waitFor()
    expect([await app.model(), server.files]).toEqual([null, []])
    await app.click('Retry')
  }
  await app.until('success')
  await app.expectStored(await app.model(), file)
  expect(logged.filter((text) => text.includes('is-success'))).toHaveLength(1)
})
