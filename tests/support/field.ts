import { inject } from 'vitest'

/**
 * `test` for tests/protocols, which run twice: in Node, which is quick, and in Chromium as part of
 * `test:interop`. They may use only what headless-field.ts offers.
 */
export const { test } = await (inject('harness') ? import('./browser') : import('./headless-field'))
