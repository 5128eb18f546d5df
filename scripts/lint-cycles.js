// Fails if modules in a folder, `src` by default, import each other in a cycle. Type imports and `import()` count.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import ts from 'typescript'

const folder = process.argv[2] ?? 'src'
const modules = new Set(
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.(ts|vue)$/.test(name))
    .map((name) => join(folder, name)),
)

function codeOf(path) {
  const text = readFileSync(path, 'utf8')
  if (!path.endsWith('.vue')) return text
  const scripts = [...text.matchAll(/^<script.*>$([^]*?)^<\/script>/gm)]
  return scripts.map(([, code]) => code).join('\n')
}

/** The module that a relative import names. A package or a stylesheet is none. */
function resolve(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined
  // Without a query such as `?worker`.
  const base = join(dirname(importer), specifier.replace(/(\.js)?(\?.*)?$/, ''))
  return [base, `${base}.ts`, join(base, 'index.ts')].find((path) => modules.has(path))
}

function importsOf(path) {
  const { importedFiles } = ts.preProcessFile(codeOf(path))
  return new Set(importedFiles.flatMap(({ fileName }) => resolve(path, fileName) ?? []))
}

const visited = new Set()

/** `trail` holds the modules whose imports led to `path`. */
function visit(path, trail) {
  if (trail.includes(path)) {
    const cycle = [...trail.slice(trail.indexOf(path)), path]
    console.error(`Import cycle: ${cycle.join(' -> ')}`)
    process.exitCode = 1
    return
  }
  if (visited.has(path)) return
  visited.add(path)
  for (const imported of importsOf(path)) visit(imported, [...trail, path])
}

for (const path of modules) visit(path, [])
