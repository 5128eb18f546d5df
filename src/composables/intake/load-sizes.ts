import { nextMacrotask } from '../../core/next-macrotask'

// A request waits for several turns before it leaves. So they are short at first, and grow with the pick's age.
const TURN_SHARE_OF_AGE = 0.01
const LONGEST_TURN_MS = 40

/** The first look at a file's size blocks the page while the browser asks the disk. This takes that look, with breaks. */
export async function loadSizes(files: File[], pickedAt: number): Promise<void> {
  let deadline = -Infinity
  for (const file of files) {
    if (performance.now() > deadline) {
      await new Promise<void>(nextMacrotask)
      const now = performance.now()
      deadline = now + Math.min((now - pickedAt) * TURN_SHARE_OF_AGE, LONGEST_TURN_MS)
    }
    // Not a bare `file.size`, which a minifier may drop.
    Reflect.get(file, 'size')
  }
}
