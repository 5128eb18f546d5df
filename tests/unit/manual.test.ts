import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { CHECKOUT, run } from '../support/package'

const CODE_BLOCK = /^ *```(ts|vue)\n(.*?)^ *```/gms
const LOCAL_LINK = /(?:\]\(|<img src=")(?![a-z]+:|#)([^)#"\s]+)/g

const pages = ['.', 'docs']
  .flatMap((folder) => readdirSync(join(CHECKOUT, folder)).map((name) => join(CHECKOUT, folder, name)))
  .filter((path) => path.endsWith('.md'))
  .map((path) => ({ path, text: readFileSync(path, 'utf8') }))

test(
  'each ts and vue block of the manual type-checks on its own',
  { tags: ['slow'], timeout: 600_000 },
  async () => {
    // Inside the checkout, so that imports are found.
    mkdirSync(join(CHECKOUT, '.cache'), { recursive: true })
    const folder = mkdtempSync(join(CHECKOUT, '.cache', 'manual-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))

    for (const { path, text } of pages) {
      for (const { 1: language, 2: code, index } of text.matchAll(CODE_BLOCK)) {
        // Padded, so that an error's line is the line on the page.
        const line = text.slice(0, index).split('\n').length
        writeFileSync(join(folder, `${basename(path)}-${line}.${language}`), '\n'.repeat(line) + code)
      }
    }
    expect(readdirSync(folder)).toContainEqual(expect.stringMatching(/^README.*\.vue$/))

    const config = {
      extends: '../../tsconfig.json',
      // With `rootDirs`, a block can import a recipe as a file beside it.
      compilerOptions: { noEmit: true, moduleDetection: 'force', rootDirs: ['.', '../../docs/recipes'] },
      include: ['*'],
    }
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config))
    expect(await run(folder, 'node', join(CHECKOUT, 'node_modules/vue-tsc/bin/vue-tsc.js'))).toBe('')
  },
)

test('the manual shows each recipe as it is', () => {
  const folder = join(CHECKOUT, 'docs', 'recipes')
  const recipes = readdirSync(folder).filter((name) => /\.(ts|vue)$/.test(name))
  const blocks = pages.flatMap(({ text }) => [...text.matchAll(CODE_BLOCK)].map(([, , code]) => code))
  expect(recipes).toContain('qiniu.ts')
  expect(recipes.filter((name) => !blocks.includes(readFileSync(join(folder, name), 'utf8')))).toEqual([])
})

test('the links between its pages lead somewhere', () => {
  const targets = pages.flatMap(({ path, text }) =>
    [...text.replace(CODE_BLOCK, '').matchAll(LOCAL_LINK)].map(([, target]) => join(dirname(path), target)),
  )
  expect(targets).toContain(join(CHECKOUT, 'docs', 'api.md'))
  expect(targets.filter((target) => !existsSync(target))).toEqual([])
})
