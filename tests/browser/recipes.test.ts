import { expect } from 'vitest'
import { timeOutOnce } from '../support/back-ends/back-end'
import { isMerge, openRecipe } from '../support/back-ends/open-recipe'
import { startSequence, startToken } from '../support/back-ends/recipes'
import { test } from '../support/browser'
import { KiB, makeFile, MiB } from '../support/files'

test('the disk-space check refuses a file before any of it is sent', async ({ open }) => {
  const app = await openRecipe(open, await startSequence({ freeGB: 0.0005 }), 'sequenceTransport')
  await app.pick(makeFile('a.bin', MiB))
  await app.page.getByText('No disk has room for a.bin').first().waitFor()
  expect(app.server.calls.map(({ route }) => route)).toEqual(['GET /api/disks'])
})

test(
  'a token is found again after a 504 for its merge, and as a duplicate',
  { tags: ['slow'] },
  async ({ open }) => {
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
  },
)

test(
  'shrinkPhoto brings a photo under max-size, and leaves other files alone',
  { tags: ['slow'] },
  async ({ open }) => {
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
  },
)
