import { matchesAsGiven } from './accept'
import { createLimiter } from './limiter'
import { MiB } from './size'

// A browser decodes the whole picture, even to show it small.
const MAX_FILE_SIZE = 50 * MiB
const PICTURES = [
  'image/*',
  '.jpg',
  '.jpeg',
  '.png',
  '.gif',
  '.webp',
  '.avif',
  '.heic',
  '.heif',
  '.svg',
  '.bmp',
]
// A card on a dense screen.
const SIDE_PX = 320

type Decoded = ImageBitmap | HTMLImageElement

const thumbnails = new WeakMap<Blob, Blob>()
// So that only one picture's pixels are in memory.
const decoder = /* @__PURE__ */ createLimiter(() => 1)

/** True if the file is worth a try at showing it. */
export function mayBePicture({ name, size, type }: { name: string; size: number; type?: string }): boolean {
  const isSmallEnough = size <= MAX_FILE_SIZE
  // A stored value may have neither a type nor an extension; then the browser finds out.
  const isUnknown = !type && !name.includes('.')
  return isSmallEnough && (isUnknown || matchesAsGiven({ name, type }, PICTURES))
}

/** A small square from the middle of a picture. Rejects if the browser cannot decode it. */
export async function thumbnailOf(file: Blob, signal: AbortSignal, urgent?: boolean): Promise<Blob> {
  if (file.type === 'image/svg+xml') return file
  if (!thumbnails.has(file)) {
    const free = await decoder.acquire(signal, urgent)
    try {
      // Another caller may have made it meanwhile.
      if (!thumbnails.has(file)) thumbnails.set(file, await shrink(file))
    } finally {
      free()
    }
  }
  return thumbnails.get(file)!
}

async function shrink(file: Blob): Promise<Blob> {
  const picture = await decode(file)
  try {
    if (picture.width * picture.height <= (2 * SIDE_PX) ** 2) return file
    // Smoothing all the pixels would block the page, and sampling in one step would look grainy.
    const sampled = squareOf(picture, 2 * SIDE_PX)
    const small = squareOf(sampled, SIDE_PX)
    const type = file.type === 'image/jpeg' ? file.type : 'image/png'
    const blob = await new Promise<Blob | null>((resolve) => small.toBlob(resolve, type))
    // Safari frees a canvas late, and has a limit for all together.
    sampled.width = 0
    small.width = 0
    return blob ?? file
  } finally {
    if ('close' in picture) picture.close()
  }
}

async function decode(file: Blob): Promise<Decoded> {
  // Safari has it from 15.
  const bitmap = await globalThis.createImageBitmap?.(file)
  if (bitmap) return bitmap
  const image = new Image()
  image.src = URL.createObjectURL(file)
  await image.decode().finally(() => URL.revokeObjectURL(image.src))
  return image
}

function squareOf(source: Decoded | HTMLCanvasElement, side: number): HTMLCanvasElement {
  const { width, height } = source
  const cut = Math.min(width, height)
  const canvas = document.createElement('canvas')
  canvas.width = side
  canvas.height = side
  // The hint keeps the canvas off the graphics card, to which the whole picture would be copied.
  const context = canvas.getContext('2d', { willReadFrequently: true })!
  context.drawImage(source, (width - cut) / 2, (height - cut) / 2, cut, cut, 0, 0, side, side)
  return canvas
}
