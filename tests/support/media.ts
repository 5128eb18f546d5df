import { makeFile } from './files'

/** A PNG of one colour, drawn by the page. */
export async function makePicture(page, name, width = 40, height = 30) {
  const url = await page.evaluate(
    (size) => {
      const canvas = Object.assign(document.createElement('canvas'), size)
      const context = canvas.getContext('2d')
      context.fillStyle = 'teal'
      context.fillRect(0, 0, size.width, size.height)
      return canvas.toDataURL()
    },
    { width, height },
  )
  return makeFile(name, Buffer.from(url.split(',')[1], 'base64'))
}

let recording

/** A short red video of 640 by 360 pixels, recorded by the page. */
export async function makeVideo(page, name) {
  recording ??= await page.evaluate(async () => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 640, height: 360 })
    const context = canvas.getContext('2d')
    context.fillStyle = 'red'
    const paint = () => context.fillRect(0, 0, 640, 360)
    paint()
    const recorder = new MediaRecorder(canvas.captureStream(), { mimeType: 'video/webm;codecs=vp8' })
    const painting = setInterval(paint, 30)
    const parts = []
    recorder.ondataavailable = ({ data }) => {
      if (data.size) parts.push(data)
      if (parts.length === 5 && recorder.state === 'recording') recorder.stop()
    }
    recorder.start(50)
    await new Promise((resolve) => recorder.addEventListener('stop', resolve))
    clearInterval(painting)
    return [...new Uint8Array(await new Blob(parts).arrayBuffer())]
  })
  return makeFile(name, recording)
}

/** A minute of silence, as a WAV. */
export function makeSound(name) {
  const rate = 8000
  const samples = Buffer.alloc(60 * rate, 128)
  const header = Buffer.alloc(44)
  header.write('RIFF')
  header.writeUInt32LE(36 + samples.length, 4)
  header.write('WAVEfmt ', 8)
  header.writeUInt32LE(16, 16)
  // Uncompressed, one channel, one byte a sample.
  header.writeUInt16LE(1, 20)
  header.writeUInt16LE(1, 22)
  header.writeUInt32LE(rate, 24)
  header.writeUInt32LE(rate, 28)
  header.writeUInt16LE(1, 32)
  header.writeUInt16LE(8, 34)
  header.write('data', 36)
  header.writeUInt32LE(samples.length, 40)
  return makeFile(name, Buffer.concat([header, samples]))
}
