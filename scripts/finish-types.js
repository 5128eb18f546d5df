// Gives relative imports in the declarations an extension, which TypeScript's Node modes need.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

for (const name of readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
  const path = join('dist', name)
  const complete = (target) =>
    existsSync(join(dirname(path), `${target}.d.ts`)) ? `${target}.js` : `${target}/index.js`
  const text = readFileSync(path, 'utf8')
    .replace(/^import '.*\.css';\n/gm, '')
    .replace(
      /(from |import\()(['"])(\.[^'"]*)\2/g,
      (_, lead, quote, target) => lead + quote + complete(target) + quote,
    )
  writeFileSync(path, text.trim() ? text : 'export {}\n')
}
