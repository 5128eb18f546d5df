import { onTestFinished, vi } from 'vitest'
import { createOrders } from '../../bench/orders.js'
import { startLink } from '../../bench/slow-link.js'
import { Compressor } from '../../src/core/compression/compressor'
import { SpeedMeter } from '../../src/core/compression/speed-meter'
import { MiB, randomBytes } from './files'

let orders

/** CSV, which shrinks to less than a third. The same seed gives the same bytes. */
export function csvBytes(size, seed = 'seed') {
  orders ??= createOrders()(4 * MiB)
  const start = randomBytes(4, seed).readUInt32LE() % orders.length
  return Buffer.alloc(size, Buffer.concat([orders.subarray(start), orders.subarray(0, start)]))
}

export const isCompressed = ({ url }) => url.includes('/gzip?')

/** The bytes of the file that a request for a chunk carries, as `[start, end)`. */
export function rangeOf(entry) {
  const size = isCompressed(entry) ? Number(/size=(\d+)/.exec(entry.url)[1]) : entry.size
  return [entry.offset, entry.offset + size]
}

/** Until the test ends, every connection in this process counts as slow. So all that shrinks is compressed. */
export function assumeSlowConnection() {
  const spies = [
    vi.spyOn(Compressor.prototype, 'isConnectionSlow', 'get').mockReturnValue(true),
    vi.spyOn(SpeedMeter.prototype, 'measure').mockImplementation((bytes, work) => work()),
  ]
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()))
}

/** The origin of a really slow way to a server on loopback. A first chunk outlasts even a busy machine's opening. */
export async function slowWayTo(url, mbit = 2) {
  const link = await startLink({ toPort: Number(new URL(url).port), mbit, rttMs: 20 })
  onTestFinished(link.close)
  return `http://127.0.0.1:${link.port}`
}
