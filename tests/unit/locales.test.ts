import { describe, expect, test } from 'vitest'
import { describeTypes } from '../../src/composables/type-table'
import * as locales from '../../src/locales'
import { localeFor } from '../../src/locales/lookup'
import { createWording } from '../../src/locales/wording'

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

test.for([
  ['en', '.zip,.tar', 'a 文 件 is not a .zip or .tar file'],
  ['en', 'image/*', 'a 文 件 is not an image file'],
  ['en', 'audio/*,video/*', 'a 文 件 is not an audio or video file'],
  ['en', 'video/*,image/*', 'a 文 件 is not a video or image file'],
  ['de', 'image/*,.pdf', 'a 文 件 ist keine Datei vom Typ Bild oder .pdf'],
  ['es', 'image/*', 'a 文 件 no es un archivo de tipo imagen'],
  ['zhCn', 'image/*,video/*', 'a 文 件 不是图片或视频文件'],
  ['zhCn', '.zip', 'a 文 件 不是 .zip 文件'],
  ['ja', 'audio/*', 'a 文 件 は音声ファイルではありません'],
])('%s names %s in its own words, and leaves the name alone', ([language, accept, sentence]) => {
  const wording = createWording(locales[language])
  expect(wording.t('errorType', { name: 'a 文 件', types: describeTypes(accept.split(','), wording) })).toBe(
    sentence,
  )
})

test.for(Object.keys(locales))('%s does not call 1024 bytes a kB', (language) => {
  const { size, speed } = createWording(locales[language])
  const unit = { fr: 'ko', ru: 'кБ' }[language] ?? 'KB'
  for (const text of [size(2048), speed(2048)]) expect(text).toMatch(new RegExp(`^2\\s?${unit}`))
})
