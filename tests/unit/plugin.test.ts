// @vitest-environment happy-dom
import { mount } from '@vue/test-utils'
import { ChunkedUpload, useChunkedUpload } from 'element-plus-chunked-upload'
import { ChunkedUploadResolver } from 'element-plus-chunked-upload/resolver'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createApp } from 'vue'

const global = { plugins: [[ChunkedUpload, { action: '/api/upload', maxSize: 1 }]] }

test('app.use registers the component, and its defaults give way to a prop', () => {
  const template = '<chunked-upload /><ChunkedUpload max-size="2MB" />'
  const hints = mount({ template }, { global }).findAll('.chunked-upload__hint')
  expect(hints.map((hint) => hint.text().toLowerCase())).toEqual([
    expect.stringMatching(/up to 1 b/),
    'up to 2 mb',
  ])
})

test('the defaults apply to the composable', () => {
  const { vm } = mount({ setup: () => useChunkedUpload({}), render: () => null }, { global })
  vm.add(new File(['ab'], 'a.txt'))
  expect(vm.tasks[0].error.code).toBe('too-large')
})

test('defaults that are no object are refused', () => {
  expect(() => createApp({}).use(ChunkedUpload, '/api/upload')).toThrow(/defaults.*object/)
})

test('the resolver knows our components, and for Sass names the parts that the style entry has', () => {
  const stylesFor = (importStyle) =>
    ChunkedUploadResolver({ importStyle }).resolve('ChunkedUpload').sideEffects
  expect(ChunkedUploadResolver().resolve('ElUpload')).toBeUndefined()
  expect(ChunkedUploadResolver().resolve('UploadPanel')).toMatchObject({ name: 'UploadPanel' })
  expect(stylesFor(undefined)).toEqual(['element-plus-chunked-upload/style'])
  expect(stylesFor(false)).toEqual(['element-plus-chunked-upload/style.css'])

  const entry = readFileSync(join(import.meta.dirname, '../../src/style.ts'), 'utf8')
  // The message box brings the overlay.
  const parts = entry.match(/(?<=\/el-)(?!overlay)[a-z-]+/g)
  expect(stylesFor('sass')).toEqual([
    ...parts.map((part) => `element-plus/es/components/${part}/style/index`),
    'element-plus-chunked-upload/style.css',
  ])
})
