import { expect, test } from 'vitest'
import * as locales from '../../src/locales'
import { en } from '../../src/manager/locales/en'
import { panelLocaleFor } from '../../src/manager/locales/lookup'

const languages = Object.values(locales).map(({ lang }) => lang)

const placeholders = (locale) =>
  Object.entries(locale).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()])

test.for(languages)('the panel in %s has the keys and placeholders of English', (lang) => {
  expect(placeholders(panelLocaleFor(lang))).toEqual(placeholders(en))
  expect(Object.values(panelLocaleFor(lang))).not.toContain('')
})

test('each language of the field has texts of its own for the panel', () => {
  const messages = languages.map((lang) => panelLocaleFor(lang).panelCloseMessage)
  expect(new Set(messages).size).toBe(languages.length)
})

test('every key begins with "panel", and so meets none of the field', () => {
  expect(Object.keys(en).filter((key) => !key.startsWith('panel') || key in locales.en)).toEqual([])
})

test.for([
  ['de-AT', 'de'],
  ['zh-HK', 'zh-TW'],
  ['zh-Hant', 'zh-TW'],
  ['zh', 'zh-CN'],
  ['pt', 'pt-BR'],
  ['nl', 'en'],
])('the panel in %s falls back to %s', ([lang, fallback]) => {
  expect(panelLocaleFor(lang)).toBe(panelLocaleFor(fallback))
})
