import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { CHECKOUT, run } from '../support/package'

const CONFIG = `
  import vue from '@vitejs/plugin-vue'
  import { sourceAliases } from '../../scripts/source-aliases.js'
  export default { plugins: [vue()], resolve: { alias: sourceAliases }, test: { testTimeout: 60_000 } }`

test("the manual's test of an app passes under jsdom and happy-dom", { tags: ['slow'] }, async () => {
  const page = readFileSync(join(CHECKOUT, 'docs/setup.md'), 'utf8')
  const [, example] = /## Testing an app.*?```ts\n(.*?)```/s.exec(page)
  // Inside the checkout, so that imports are found.
  mkdirSync(join(CHECKOUT, '.cache'), { recursive: true })
  const folder = mkdtempSync(join(CHECKOUT, '.cache', 'app-tests-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, 'vite.config.js'), CONFIG)
  // Joined, or Vitest would take the comment for this file's own.
  const directive = ['// @vitest', 'environment'].join('-')
  for (const environment of ['jsdom', 'happy-dom'])
    writeFileSync(join(folder, `${environment}.test.ts`), `${directive} ${environment}\n${example}`)

  const vitest = join(CHECKOUT, 'node_modules/vitest/vitest.mjs')
  const output = await run(folder, 'node', vitest, 'run', '--no-color')
  expect(output).toContain('Tests  2 passed')
  expect(output).not.toContain('stderr')
})
