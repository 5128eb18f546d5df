import { makeFile } from './files'

/** A picture of equally wide, upright stripes. The name's extension gives its format. */
export async function paintStripes(page, name, width, height, colours = ['red']) {
  const type = name.endsWith('.jpg') ? 'image/jpeg' : 'image/png'
  const dataUrl = await page.evaluate(
    ({ width, height, colours, type }) => {
      const canvas = Object.assign(document.createElement('canvas'), { width, height })
      const context = canvas.getContext('2d')
      const stripe = width / colours.length
      for (const [index, colour] of colours.entries()) {
        context.fillStyle = colour
        context.fillRect(index * stripe, 0, stripe, height)
      }
      return canvas.toDataURL(type)
    },
    { width, height, colours, type },
  )
  return makeFile(name, Buffer.from(dataUrl.split(',')[1], 'base64'))
}

/** The same JPEG with the EXIF orientation 6, as from a phone that is held upright: its left side is the top. */
export function turnedByExif({ name, bytes }) {
  const exif = 'ffe1 0022 457869660000 4d4d002a00000008 0001 0112 0003 00000001 00060000 00000000'
  const segment = Buffer.from(exif.replaceAll(' ', ''), 'hex')
  return makeFile(name, Buffer.concat([bytes.subarray(0, 2), segment, bytes.subarray(2)]))
}

/** A stored picture's size, and the pure colour that is nearest to each of its corners, row by row. */
export function lookAt(page, url) {
  return page.evaluate(async (url) => {
    const NAMES = ['black', 'blue', 'lime', 'cyan', 'red', 'magenta', 'yellow', 'white']
    const picture = await createImageBitmap(await (await fetch(url)).blob())
    const { width, height } = picture
    const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })
    context.drawImage(picture, 0, 0)
    const colourAt = (x, y) => {
      const [red, green, blue] = context.getImageData(x, y, 1, 1).data.map((value) => value > 127)
      return NAMES[red * 4 + green * 2 + blue]
    }
    const corners = [5, height - 5].flatMap((y) => [colourAt(5, y), colourAt(width - 5, y)])
    return { width, height, corners }
  }, url)
}

/** From now on, `window.liveUrls` holds the object URLs that are not yet revoked. */
export function watchObjectUrls(page) {
  return page.evaluate(() => {
    const { createObjectURL, revokeObjectURL } = URL
    window.liveUrls = new Set()
    URL.createObjectURL = (blob) => {
      const url = createObjectURL(blob)
      // The hashing workers have URLs too.
      if (!blob.type.includes('javascript')) window.liveUrls.add(url)
      return url
    }
    URL.revokeObjectURL = (url) => {
      window.liveUrls.delete(url)
      revokeObjectURL(url)
    }
  })
}
