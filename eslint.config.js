import js from '@eslint/js'
import vue from 'eslint-plugin-vue'
import { defineConfig, globalIgnores } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'
import { browserFloor } from './scripts/browser-floor.js'
import { plainCode } from './scripts/plain-code.js'

/** Which folders of `src/` each one may import from. */
const LAYERS = {
  manager: ['components', 'composables', 'engine', 'locales', 'core'],
  components: ['composables', 'engine', 'locales', 'core'],
  composables: ['engine', 'transports', 'hashing', 'locales', 'core'],
  engine: ['hashing', 'locales', 'core'],
  transports: ['core'],
  hashing: ['core'],
  locales: ['core'],
  core: [],
  server: ['core', 'hashing/(algorithm|submission)$'],
  cli: ['core', 'hashing/fingerprint$', 'transports/handler-api$'],
}
const WITH_VUE = ['manager', 'components', 'composables', 'engine']
const IN_NODE = ['server', 'cli']

const layerRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const free = [layer, ...allowed].join('|')
  const patterns = [
    {
      regex: `^(\\.\\./)+(?!${free})(${Object.keys(LAYERS).join('|')})/`,
      message: `${layer} may import from: ${allowed.join(', ') || 'nothing'}`,
    },
    !WITH_VUE.includes(layer) && { regex: '^(vue|element-plus)$', message: `${layer} is free of Vue` },
    !IN_NODE.includes(layer) && { regex: '^node:', message: `${layer} runs in the browser` },
  ]
  return {
    files: [`src/${layer}/**/*.{ts,vue}`],
    rules: { 'no-restricted-imports': ['error', { patterns: patterns.filter(Boolean) }] },
  }
})

export default defineConfig(
  globalIgnores(['**/dist', '**/.cache']),
  js.configs.recommended,
  ts.configs.recommended,
  vue.configs['flat/essential'],
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  { files: ['**/*.vue'], languageOptions: { parserOptions: { parser: ts.parser } } },
  {
    files: ['src/**/*.{ts,vue}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  plainCode,
  layerRules,
  { files: ['src/**/*.{ts,vue}'], ignores: IN_NODE.map((layer) => `src/${layer}/**`), ...browserFloor },
)
