const WINDOW_MS = 5000
const SHORTEST_MS = 200

/** Gives a function that takes the bytes sent so far, and returns the recent bytes a second. */
export function createSpeedometer(): (bytes: number) => number {
  let samples: { at: number; bytes: number }[] = []
  return (bytes) => {
    const at = performance.now()
    const previous = samples[samples.length - 1]
    const hasRestarted = previous && bytes < previous.bytes
    if (hasRestarted) samples = []
    samples.push({ at, bytes })
    while (samples.length > 2 && at - samples[1]!.at > WINDOW_MS) samples.shift()
    const first = samples[0]!
    const elapsedMs = at - first.at
    if (elapsedMs < SHORTEST_MS) return 0
    return ((bytes - first.bytes) * 1000) / elapsedMs
  }
}
