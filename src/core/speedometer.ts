const WINDOW_MS = 5000
const SHORTEST_MS = 200

/** Gives a function that takes the bytes sent so far, and answers the recent bytes a second. */
export function createSpeedometer(): (bytes: number) => number {
  let samples: { at: number; bytes: number }[] = []
  return (bytes) => {
    const at = performance.now()
    if (bytes < (samples[samples.length - 1]?.bytes ?? 0)) samples = []
    samples.push({ at, bytes })
    while (samples.length > 2 && at - samples[1]!.at > WINDOW_MS) samples.shift()
    const first = samples[0]!
    return at - first.at < SHORTEST_MS ? 0 : ((bytes - first.bytes) * 1000) / (at - first.at)
  }
}
