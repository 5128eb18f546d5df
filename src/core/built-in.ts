// What passes between the engine and this package's own transports. Under symbols, it is no public name, and yet
// it survives an app's `{ ...transport }` or `{ ...file }`.
import type { TransportFile } from './transport'

export const SCRATCH = Symbol()

/** A transport's notes on one file. They last as long as its task, and are not saved. */
export function scratchOf<Notes>(file: TransportFile): Partial<Notes> {
  return ((file as { [SCRATCH]?: Partial<Notes> })[SCRATCH] ??= {})
}
