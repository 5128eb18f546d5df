import { hashFile, hashSubmission, sameContent } from 'element-plus-chunked-upload'
import { hashSubmission as hashOnServer } from 'element-plus-chunked-upload/server'
import fc from 'fast-check'
import { createMD5, createSHA256 } from 'hash-wasm'
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { digestPieces } from '../../src/hashing/digest'
import { fingerprint } from '../../src/hashing/fingerprint'
import { readStream } from '../../src/hashing/read'
import { createScriptHasher } from '../../src/hashing/script-hasher'
import { reusing } from '../../src/hashing/wasm-hasher'
import { md5, MiB, randomBytes, sha256 } from '../support/files'

const RUNS = { seed: 1, numRuns: 100 }

test.for([
  ['md5', reusing(createMD5), md5],
  ['md5', createScriptHasher, md5],
  ['sha256', reusing(createSHA256), sha256],
  ['sha256', createScriptHasher, sha256],
])(
  'a reader that gives pieces of odd lengths changes no %s (%#)',
  async ([algorithm, createHasher, reference]) => {
    const bytes = randomBytes(MiB + 77)
    const property = fc.asyncProperty(
      fc.array(fc.integer({ min: 1, max: 70_000 }), { minLength: 3 }),
      async (lengths) => {
        let position = 0
        function pull(controller) {
          const start = position
          position += lengths.pop() ?? 99_999
          const piece = bytes.subarray(start, position)
          if (piece.length) return controller.enqueue(new Uint8Array(piece))
          controller.close()
          controller.byobRequest?.respond(0)
        }
        const blob = { size: bytes.length, stream: () => new ReadableStream({ type: 'bytes', pull }) }
        return (
          (await digestPieces(readStream(blob), blob.size, await createHasher(algorithm), {})) ===
          reference(bytes)
        )
      },
    )
    await fc.assert(property, { ...RUNS, numRuns: 8 })
  },
)

test('a stream that ends early gives no hash', async () => {
  await expect(digestPieces([new Uint8Array(3)], 4, createScriptHasher('md5'), {})).rejects.toThrow('3 of 4')
})

test('hashFile names what is wrong with its arguments', async () => {
  await expect(hashFile('text')).rejects.toThrow('File or a Blob')
  await expect(hashFile(new Blob([]), { algorithm: 'crc' })).rejects.toThrow('"algorithm"')
  expect(await hashFile(new Blob([]), { algorithm: 'SHA-256' })).toBe(sha256(''))
})

test('the fingerprint of version 1 stays as it is', async () => {
  expect(await fingerprint(new Blob(['abc'.repeat(100_000)]))).toBe('1-300000-928dacb9e61b3337')
})

test('sameContent finds one bit anywhere', async () => {
  const bytes = randomBytes(2 * MiB + 3)
  const flipped = (at) =>
    new Blob([bytes.subarray(0, at), Uint8Array.of(bytes[at] ^ 1), bytes.subarray(at + 1)])
  const blob = new Blob([bytes])
  for (const at of [0, MiB - 1, MiB, bytes.length - 1])
    expect(await sameContent(blob, flipped(at))).toBe(false)
  expect(await sameContent(blob, blob.slice(1))).toBe(false)
  expect(await sameContent(blob, new Blob([blob.slice(0, 5), blob.slice(5)]))).toBe(true)
})

describe('hashSubmission', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'é', '季', ' ', '\n', '=', '😀'), maxLength: 6 })
  const entries = fc.uniqueArray(fc.tuple(text, fc.array(text, { minLength: 1, maxLength: 3 })), {
    minLength: 1,
    maxLength: 4,
    selector: ([name]) => name,
  })
  const mapped = (pairs, change) =>
    Object.fromEntries(pairs.map(([name, values]) => [name, values.map(change)]))
  const asBlob = (content) => new Blob([content])

  test('ignores order and line endings, and is the same on both sides', async () => {
    const property = fc.asyncProperty(
      entries,
      entries,
      fc.constantFrom('\r\n', '\r'),
      async (fields, files, ending) => {
        const reversed = (pairs) => pairs.toReversed().map(([name, values]) => [name, values.toReversed()])
        const other = {
          fields: mapped(reversed(fields), (value) => value.replaceAll('\n', ending)),
          files: mapped(reversed(files), (content) => ({ hash: md5(content).toUpperCase() })),
        }
        return (
          (await hashSubmission({ fields: mapped(fields, String), files: mapped(files, asBlob) })) ===
          (await hashOnServer(other))
        )
      },
    )
    await fc.assert(property, RUNS)
  })

  test('changes with any value, name or repeat', async () => {
    const property = fc.asyncProperty(entries, fc.nat(), async (pairs, pick) => {
      const [[name, [first, ...rest]], ...others] = [
        ...pairs.slice(pick % pairs.length),
        ...pairs.slice(0, pick % pairs.length),
      ]
      const variants = [
        [name, [first, ...rest]],
        [name, [`${first} `, ...rest]],
        [`${name}!`, [first, ...rest]],
        [name, [first, first, ...rest]],
        [name, rest],
      ]
      const submissions = variants.flatMap((pair) => [
        { fields: mapped([pair, ...others], String), files: { f: asBlob('') } },
        { fields: { f: '' }, files: mapped([pair, ...others], asBlob) },
      ])
      const hashes = await Promise.all(submissions.map((submission) => hashOnServer(submission)))
      return [0, 1].every((side) => new Set(hashes.filter((_, n) => n % 2 === side)).size === variants.length)
    })
    await fc.assert(property, RUNS)
  })

  test.for([
    [{ fields: { when: new Date() } }, '"when"'],
    [{ fields: new FormData() }, '"fields"'],
    [{ files: { essay: { name: 'a', url: '/a' } } }, '"essay"'],
    [{ files: { essay: { hash: sha256('') } } }, 'md5'],
  ])('refuses what it cannot hash (%#)', async ([submission, cause]) => {
    await expect(hashSubmission(submission)).rejects.toThrow(cause)
  })

  const manual = readFileSync('docs/duplicates.md', 'utf8')
  const [vectors, python] = ['json', 'python'].map(
    (language) => manual.split(`\`\`\`${language}\n`)[1].split('```')[0],
  )

  test.for(JSON.parse(vectors))(
    "gives the manual's vector $expected",
    async ({ algorithm, expected, ...submission }) => {
      expect([
        await hashSubmission(submission, { algorithm }),
        await hashOnServer(submission, { algorithm }),
      ]).toEqual([expected, expected])
    },
  )

  test.skipIf(spawnSync('python3', ['--version']).status !== 0)("the manual's Python gives the same", () => {
    const main = `
import json, sys
for v in json.load(sys.stdin.buffer): print(hash_submission(v.get("fields", {}), v.get("files", {}), v["algorithm"]))`
    const { stdout } = spawnSync('python3', ['-c', python + main], { input: vectors, encoding: 'utf8' })
    expect(stdout.split(/\s+/).filter(Boolean)).toEqual(JSON.parse(vectors).map(({ expected }) => expected))
  })
})
