import { describe, expect, test } from 'vitest'
import * as locales from '../../src/locales'
import { localeFor } from '../../src/locales/lookup'

const placeholders = (locale) =>
  Object.entries(locale).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()])

describe.for(Object.entries(locales))('%s', ([name, locale]) => {
  test('has the keys and placeholders of English', () => {
    expect(Object.fromEntries(placeholders(locale))).toEqual(Object.fromEntries(placeholders(locales.en)))
    expect(Object.keys(locale).sort()).toEqual(Object.keys(locales.en).sort())
    expect(Object.values(locale)).not.toContain('')
  })

  test('has a language tag that Intl knows, and is found by it', async () => {
    expect(locale.lang.replace('-', '').toLowerCase()).toBe(name.toLowerCase())
    expect(Intl.NumberFormat.supportedLocalesOf(locale.lang)).toEqual([locale.lang])
    expect(await localeFor(locale.lang)).toBe(locale)
  })
})

test.for([
  ['zh-hk', 'zh-TW'],
  ['zh-mo', 'zh-TW'],
  ['pt', 'pt-BR'],
  ['nl', 'en'],
])('%s falls back to %s', async ([name, lang]) => {
  expect((await localeFor(name)).lang).toBe(lang)
})
