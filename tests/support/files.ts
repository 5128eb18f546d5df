import { createCipheriv, createHash } from 'node:crypto'
import { mkdirSync, mkdtempSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished } from 'vitest'

export const KiB = 1024
export const MiB = 1024 * KiB

export const md5 = (bytes) => createHash('md5').update(bytes).digest('hex')
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex')

/** The same bytes for the same seed. */
export function randomBytes(size, seed = 'seed') {
  const key = createHash('md5').update(String(seed)).digest()
  return createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(size))
}

/** Deleted when the test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'chunked-upload-'))
  // A handler may still be writing. Unlike `rmSync`, `rm` looks for new entries on each try.
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 10 }))
  return folder
}

/** A real file, of the given bytes or of that many random ones. */
export function makeFile(name, content, folder = tempFolder()) {
  const bytes = typeof content === 'number' ? randomBytes(content, name) : Buffer.from(content)
  const path = join(folder, name)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, bytes)
  return { name, path, bytes, size: bytes.length, hash: md5(bytes) }
}

/** Every file below a folder, as `{ path, size }`. */
export function filesIn(folder) {
  return readdirSync(folder, { recursive: true }).flatMap((path) => {
    const stats = statSync(join(folder, path), { throwIfNoEntry: false })
    return stats?.isFile() ? { path, size: stats.size } : []
  })
}

/** Checks an entry of `v-model`, and the bytes behind its URL, against a file. */
export async function expectStored(server, entry, file) {
  expect(entry).toMatchObject({ name: file.name, size: file.size, hash: file.hash })
  expect((await server.download(entry.url)).equals(file.bytes), 'stored bytes').toBe(true)
}

/** A picture of one pixel. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==',
  'base64',
)
