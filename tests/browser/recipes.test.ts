import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect } from 'vitest'
import { stallAfter, timeOutOnce } from '../support/back-ends/back-end'
import {
  startContentRange,
  startNamedParts,
  startSequence,
  startToken,
  startUploadId,
} from '../support/back-ends/recipes'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

const APP_FIELDS = { applicationId: '12', applicationVersion: '1.0', bucketName: 'packages' }
const RECIPES = [
  { name: 'sequenceTransport', start: startSequence, size: 11 * MiB, sentAfterReload: 3 },
  { name: 'tokenTransport', start: startToken, size: 7 * MiB, sentAfterReload: 2 },
  { name: 'namedPartsTransport', start: startNamedParts, size: 3 * MiB, sentAfterReload: 18 },
]
const isMerge = ({ route, fields }) => route.endsWith('merge') || fields.type === 'merge'

function openRecipe(open, server, name, props = { data: APP_FIELDS }) {
  const mount = ([name, props]) => {
    const { recipes } = window
    const beforeUpload = name === 'sequenceTransport' ? recipes.checkDiskSpace : undefined
    window.mount({ transport: recipes[name], beforeUpload, ...props })
  }
  return open(mount, { server, arg: [name, props] })
}

test('the manual shows each recipe as it is', () => {
  const manual = ['back-ends', 'files'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join()
  const files = readdirSync('docs/recipes').filter((name) => name.endsWith('.ts'))
  expect(files).toHaveLength(7)
  for (const file of files) {
    expect(manual).toContain(`\`\`\`ts\n${readFileSync(`docs/recipes/${file}`, 'utf8')}\`\`\``)
  }
})

describe.for(RECIPES)('$name', ({ name, start, size, sentAfterReload }) => {
  test('stores the file after a reload halfway, with another chunk-size', async ({ open }) => {
    const app = await openRecipe(open, await start(), name)
    const file = makeFile('a.tar.gz', size)
    const stalled = stallAfter(app.server, 2)
    await app.pick(file)
    await stalled
    await app.page.evaluate(() => localStorage.clear())
    await app.load()
    await app.page.evaluate(() => {
      window.state.props.chunkSize = '20MB'
    })
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect(app.server.chunks()).toHaveLength(sentAfterReload)
    expect(app.server.calls.at(-1).fields).toMatchObject(APP_FIELDS)
  })

  test('a merge that names no file is an error that quotes it', async ({ open }) => {
    const app = await openRecipe(open, await start(), name)
    app.server.intercept = (call, pass) => (isMerge(call) ? { code: 200 } : pass())
    await app.pick(makeFile('README', KiB))
    expect((await app.failed()).message).toMatch(/could not merge README .*\{"code":200\}/)
  })
})

test('the disk-space check refuses a file before any of it is sent', async ({ open }) => {
  const app = await openRecipe(open, await startSequence({ freeGB: 0.0005 }), 'sequenceTransport')
  await app.pick(makeFile('a.bin', MiB))
  await app.page.getByText('No disk has room for a.bin').first().waitFor()
  expect(app.server.calls.map(({ route }) => route)).toEqual(['GET /api/disks'])
})

test('a code other than 200 shows the message of the server', async ({ open }) => {
  const app = await openRecipe(open, await startSequence(), 'sequenceTransport', {})
  await app.pick(makeFile('a.bin', KiB))
  expect((await app.failed()).message).toBe('The server could not take a chunk of a.bin (No such bucket)')
})

test('a token is found again after a 504 for its merge, and as a duplicate', async ({ open }) => {
  const app = await openRecipe(open, await startToken(), 'tokenTransport')
  const file = makeFile('a.bin', KiB)
  timeOutOnce(app.server, isMerge)
  await app.pick(file)
  await app.expectStored(await app.uploaded(), file)
  await app.load()
  await app.pick(file)
  await app.click('Upload anyway')
  await app.expectStored(await app.uploaded(), file)
  expect([app.server.chunks().length, app.server.files.length]).toEqual([1, 1])
})

test.for([
  ['uploadIdTransport', startUploadId, MiB, 2],
  ['contentRangeTransport', startContentRange, 17 * MiB, 1],
])(
  '%s sends only the rest after a reload, and outlives a lost last answer',
  async ([name, start, size, rest], { open }) => {
    const app = await openRecipe(open, await start(), name)
    const file = makeFile('a.bin', size)
    const stalled = stallAfter(app.server, 2)
    await app.pick(file)
    await stalled
    await app.load()
    timeOutOnce(app.server, () => app.server.files.length)
    await app.pick(file)
    await app.expectStored(await app.uploaded(), file)
    expect([app.server.chunks().length, app.server.files.length]).toEqual([rest, 1])
    expect(await app.page.evaluate(() => Object.keys(localStorage))).toEqual([])
  },
)

test('shrinkPhoto brings a photo under max-size, and leaves other files alone', async ({ open }) => {
  const app = await open(() =>
    window.mount({ multiple: true, maxSize: '2MB', transform: window.recipes.shrinkPhoto }),
  )
  const sizeBefore = await app.page.evaluate(async () => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 4000, height: 1000 })
    const pixels = new ImageData(4000, 1000)
    pixels.data.forEach((_, index) => {
      pixels.data[index] = index % 4 === 3 ? 255 : 100 + Math.random() * 30
    })
    canvas.getContext('2d').putImageData(pixels, 0, 0)
    const blob = await new Promise((resolve) => canvas.toBlob(resolve, 'image/jpeg', 1))
    window.upload.value.add([
      new File([blob], 'trip.JPEG', { type: blob.type }),
      new File(['abc'], 'fake.jpg', { type: blob.type }),
    ])
    return blob.size
  })
  await app.until('success', 'success')
  const [photo, fake] = await app.model()
  const shown = await app.page.evaluate(async (url) => {
    const { width, height } = await createImageBitmap(await (await fetch(url)).blob())
    return [width, height]
  }, photo.url)
  expect([sizeBefore > 2 * MiB, photo.name, shown]).toEqual([true, 'trip.jpg', [2048, 512]])
  await app.expectStored(fake, makeFile('fake.jpg', 'abc'))
})
