import { vi } from 'vitest'

/** A hook that waits until the test lets it go on. */
export function gated(then) {
  let open
  const gate = new Promise((resolve) => {
    open = resolve
  })
  return Object.assign(
    vi.fn(() => gate.then(then)),
    { open },
  )
}
