import { fileURLToPath } from 'node:url'

const ENTRIES = {
  '': 'index.ts',
  '/style': 'style.ts',
  '/style.css': 'components/chunked-upload.css',
  '/resolver': 'resolver.ts',
  '/server': 'server/index.ts',
  '/server/s3': 'server/s3/index.ts',
}

/** Lets the playground and the tests import the source by the package's public names. */
export const sourceAliases = Object.entries(ENTRIES).map(([entry, file]) => ({
  find: new RegExp(`^element-plus-chunked-upload${entry}$`),
  replacement: fileURLToPath(new URL(`../src/${file}`, import.meta.url)),
}))
