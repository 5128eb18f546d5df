import type { FileKind } from './file-kind'
import { createLimiter } from './limiter'
import { MiB } from './size'

// A browser decodes the whole picture, even to show it small.
const MAX_FILE_SIZE = 50 * MiB
// A card on a dense screen.
const SHORT_SIDE_PX = 320
// For a panorama.
const LONG_SIDE_PX = 1600

type Decoded = ImageBitmap | HTMLImageElement

const thumbnails = new WeakMap<Blob, Blob>()
// So that only one picture's pixels are in memory.
const decoder = /* @__PURE__ */ createLimiter(() => 1)

/** True if a file is worth a try at showing it. Where its kind is not known, the browser finds out. */
export function mayBePicture(kind: FileKind | undefined, size: number): boolean {
  return size <= MAX_FILE_SIZE && (!kind || kind === 'picture')
}

/** The factor that makes a picture of this size a thumbnail. */
export function thumbnailScale(width: number, height: number): number {
  return Math.min(1, SHORT_SIDE_PX / Math.min(width, height), LONG_SIDE_PX / Math.max(width, height))
}

/** A small copy of a picture, of the same shape. Rejects if the browser cannot decode it. */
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
    const { width, height } = picture
    if (width * height <= (2 * SHORT_SIDE_PX) ** 2) return file
    const scale = thumbnailScale(width, height)
    // Smoothing all the pixels would block the page, and sampling in one step would look grainy.
    const sampled = resized(picture, 2 * width * scale, 2 * height * scale)
    const small = resized(sampled, width * scale, height * scale)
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

/** Draws the whole of `source` on a canvas of the given size. */
export function resized(
  source: CanvasImageSource,
  width: number,
  height: number,
  canvas = document.createElement('canvas'),
): HTMLCanvasElement {
  canvas.width = Math.max(1, Math.round(width))
  canvas.height = Math.max(1, Math.round(height))
  // The hint keeps the canvas off the graphics card, to which the whole picture would be copied.
  const context = canvas.getContext('2d', { willReadFrequently: true })!
  context.drawImage(source, 0, 0, canvas.width, canvas.height)
  return canvas
}
