import { abortable } from '../../core/abort'
import { createLimiter } from '../../core/limiter'
import { resized, thumbnailScale } from '../../core/thumbnail'

// The very first frame is often black.
const FRAME_AT_S = 0.1
// So that a video which never loads does not hold up the others.
const TIMEOUT_MS = 20_000

// A page may have only so many players, and the uploads need the connections.
const players = /* @__PURE__ */ createLimiter(() => 2)

/** Stops a player's sound and its download, and frees its decoder. */
export function release(player: HTMLMediaElement): void {
  player.removeAttribute('src')
  // Not under jsdom, which would log an error in an app's tests.
  if (player.networkState !== player.NETWORK_EMPTY) player.load()
}

/**
 * Draws an early frame of a video, or rejects. It stays on the canvas, since a frame from another origin
 * may be shown but not read.
 */
export async function drawFrame(url: string, canvas: HTMLCanvasElement, signal: AbortSignal): Promise<void> {
  const free = await players.acquire(signal)
  const video = document.createElement('video')
  try {
    await abortable(seekFrame(video, url), signal)
    const { videoWidth: width, videoHeight: height } = video
    if (!width) throw new Error('No picture')
    const scale = thumbnailScale(width, height)
    resized(video, width * scale, height * scale, canvas)
  } finally {
    release(video)
    free()
  }
}

function seekFrame(video: HTMLVideoElement, url: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    video.onloadedmetadata = () => {
      video.currentTime = FRAME_AT_S
    }
    video.onseeked = resolve
    video.onerror = reject
    setTimeout(reject, TIMEOUT_MS)
    video.preload = 'metadata'
    video.src = url
  })
}
