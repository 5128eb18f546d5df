// gzip shares text only within 32 kB, and an app's bundler writes modules in the order of their first import.
// So an app is smaller when modules of one kind lie together. None has side effects, so any order works.

/** Paths in `dist`, by how they begin. A module that is not named here follows its first user. */
const ORDER = [
  'locales/',
  'core/compression/',
  'hashing/',
  '#request',
  'core/request/',
  'composables/destination/',
  'engine/',
  'composables/model/',
  'composables/steps/',
  'composables/intake/',
  'composables/record/',
  'transports/',
  'components/content/',
  'components/queue/',
  'components/',
  'composables/picking/',
  'composables/',
]

/** All that a chunk imports statically, also through others. */
function importsOf(chunk, bundle) {
  // A loop over a set also visits what is added meanwhile.
  const paths = new Set(chunk.imports)
  for (const path of paths) {
    for (const next of bundle[path]?.imports ?? []) paths.add(next)
  }
  return [...paths]
}

function importStatement(path) {
  const specifier = path.startsWith('#') ? path : `./${path}`
  return `import "${specifier}";\n`
}

/** Makes the main entry name its modules in that order. A bundler still leaves out those that are not used. */
export const moduleOrder = {
  name: 'module-order',
  apply: 'build',
  generateBundle(_options, bundle) {
    const entry = bundle['index.js']
    const paths = importsOf(entry, bundle).sort()
    const ordered = new Set(ORDER.flatMap((start) => paths.filter((path) => path.startsWith(start))))
    entry.code = [...ordered].map(importStatement).join('') + entry.code
  },
}
