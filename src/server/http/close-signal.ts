import { setMaxListeners } from 'node:events'
import type { Socket } from 'node:net'

// One signal for each socket, so that its requests do not pile up listeners on it.
const signals = new WeakMap<Socket, AbortSignal>()

/** A signal that aborts when the connection closes. */
export function closeSignalOf(socket: Socket): AbortSignal {
  if (socket.destroyed) return AbortSignal.abort()
  const existing = signals.get(socket)
  if (existing) return existing

  const controller = new AbortController()
  // A client can pipeline any number of requests.
  setMaxListeners(Infinity, controller.signal)
  socket.once('close', () => controller.abort())
  signals.set(socket, controller.signal)
  return controller.signal
}
