import { expect, test } from 'vitest'
import { makeFile, tempFolder } from '../support/files'
import { CHECKOUT, run } from '../support/package'

test('the linter finds a cycle through types, a component, a re-export and import()', async () => {
  const folder = tempFolder()
  const sources = {
    'a.ts': "import type { B } from './B.vue'\nimport './innocent'",
    'B.vue': `<script setup lang="ts">\nimport { c } from './c'\n</script>`,
    'c/index.ts': "export * from '../d'",
    'd.ts': "export type E = typeof import('./e')",
    'e.ts': "export const load = () => import('./a')",
    'innocent.ts': "// import './a'",
  }
  for (const [name, code] of Object.entries(sources)) makeFile(name, code, folder)

  const failure = await run(CHECKOUT, 'node', 'scripts/lint-cycles.js', folder).catch((error) => error)
  const cycles = failure.message.replaceAll('\\', '/').match(/Import cycle: .*/g)
  expect(cycles).toHaveLength(1)
  for (const name of ['a.ts', 'B.vue', 'c/index.ts', 'd.ts', 'e.ts']) expect(cycles[0]).toContain(`/${name}`)
  expect(cycles[0]).not.toContain('innocent')
})
