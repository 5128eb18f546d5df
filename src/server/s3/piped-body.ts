import type { Readable } from 'node:stream'

type Destination = NodeJS.WritableStream & { destroyed?: boolean; writableFinished?: boolean }

/**
 * Destroys the body when every stream that it is piped to has closed early. `pipe` only pauses it then,
 * which holds a connection of the SDK's pool, so 50 cancelled downloads would stop every request to the store.
 */
export function destroyWhenAbandoned(body: Readable): void {
  const pipe = body.pipe.bind(body)
  const destinations = new Set<Destination>()

  function watch(destination: Destination): void {
    const onClose = (): void => {
      destinations.delete(destination)
      if (destinations.size === 0 && !destination.writableFinished) body.destroy()
    }
    destinations.add(destination)
    destination.once('close', onClose)
    body.once('close', () => destination.removeListener('close', onClose))
    // A download may be cancelled while its body is being opened.
    if (destination.destroyed) process.nextTick(onClose)
  }

  body.pipe = (destination, options) => {
    watch(destination)
    return pipe(destination, options)
  }
}
