import { expect, test } from 'vitest'
import { statusLine } from '../../src/components/status-line'
import { en } from '../../src/locales/en'
import { createWording } from '../../src/locales/wording'

const wording = createWording(en)
const uploading = { status: 'uploading', size: 2048, speed: 1024 }

test('a full bar says that the file is being finished, and not "0 sec left"', () => {
  const full = { ...uploading, loaded: 2048, percent: 100, eta: 0 }
  expect(statusLine(full, wording, false)).toBe('2 KB / 2 KB · Finishing')
  expect(statusLine(full, wording, true)).toBe('100% · Finishing')
})

test('the last byte still takes a second', () => {
  const nearlyFull = { ...uploading, loaded: 2047, percent: 99, eta: 0.001 }
  expect(statusLine(nearlyFull, wording, true)).toBe('99% · 1 sec left')
})
