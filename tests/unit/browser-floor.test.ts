import { ESLint } from 'eslint'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { filesIn } from '../support/files'
import { CHECKOUT } from '../support/package'

const NEWER_CSS = [
  /\b(color-mix|oklch|oklab|light-dark|round)\(/g,
  /:(dir|has|is|where)\(/g,
  /@(container|layer|property|scope|starting-style)\b/g,
  /(?<![\w-])(inset(-[a-z-]+)?|aspect-ratio|accent-color|container(-type)?|text-wrap|translate|scale|rotate):/g,
  /(?<![\w-])(margin|padding|border)-(inline|block):/g,
  /\d[dsl]v[hw]\b|overflow(-[xy])?: clip|&/g,
  // This one is fine after a fallback.
  /(?<!(overflow-wrap|word-break): break-word;\s*)overflow-wrap: anywhere/g,
]

const newerIn = (css) => NEWER_CSS.flatMap((pattern) => css.replace(/\/\*.*?\*\//gs, '').match(pattern) ?? [])

test('the styles keep to what the oldest browsers have', () => {
  expect(newerIn('a:has(b) { inset: 0; overflow-wrap: anywhere }')).toHaveLength(3)
  const sheets = filesIn(join(CHECKOUT, 'src')).filter(({ path }) => path.endsWith('.css'))
  expect(sheets).not.toEqual([])
  const found = sheets.flatMap(({ path }) => newerIn(readFileSync(join(CHECKOUT, 'src', path), 'utf8')))
  // The one exception is the checkbox of the summary, which without it keeps the browser's own colour.
  expect(found).toEqual(['accent-color:'])
})

const eslint = new ESLint({ cwd: CHECKOUT })

async function isRefused(code, filePath) {
  const [{ messages }] = await eslint.lintText(code, { filePath })
  return messages.some(({ ruleId }) => /^(es-x\/|no-restricted-syntax)/.test(ruleId))
}

test.for([
  'list.at(-1)',
  'list?.findLast(test)',
  'signal.throwIfAborted()',
  'reject(run.signal.reason)',
  'structuredClone(value)',
  'Object.hasOwn(value, name)',
  'navigator.locks.request(name)',
  'new Error(text, { cause })',
  'target.addEventListener(name, listener, { signal })',
  'text.split(/(?<=a)/)',
  'class A { #b }',
  'class A { static {} }',
  'await work',
])('the linter refuses %s in browser code only', { tags: ['slow'] }, async (code) => {
  expect(await isRefused(code, 'src/hashing/workers/new.ts')).toBe(true)
  expect(await isRefused(code, 'src/server/new.ts')).toBe(false)
})

test('the linter allows a use that tests for the feature', { tags: ['slow'] }, async () => {
  const code =
    'signal.reason ?? other; crypto.randomUUID?.(); if (navigator.locks) navigator.locks.request(name)'
  expect(await isRefused(code, 'src/core/new.ts')).toBe(false)
})
