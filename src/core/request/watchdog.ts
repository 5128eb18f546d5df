export interface WatchdogOptions {
  signal: AbortSignal
  /** How long nothing may move, in milliseconds. */
  stallTimeout: number
  /** The same, once the body is sent. */
  responseTimeout?: number
  onStall?(): void
}

export interface Watchdog {
  /** Aborts with the given signal, on a stall, when the browser goes offline, and at `stop`. */
  signal: AbortSignal
  /** Aborts only on a stall, and when the browser goes offline. */
  failureSignal: AbortSignal
  /** Starts the timeout again, because something has moved. */
  restart(isBodySent: boolean): void
  stop(): void
}

/** In place of axios's timeout, which covers the whole request and so would kill a slow, healthy chunk. */
export function startWatchdog(options: WatchdogOptions): Watchdog {
  const controller = new AbortController()
  const failure = new AbortController()
  let timer: ReturnType<typeof setTimeout> | undefined

  function stop(): void {
    controller.abort()
    clearTimeout(timer)
    options.signal.removeEventListener('abort', stop)
    globalThis.removeEventListener?.('offline', fail)
  }

  function fail(): void {
    failure.abort()
    stop()
  }

  function onTimeout(): void {
    options.onStall?.()
    fail()
  }

  function restart(isBodySent: boolean): void {
    clearTimeout(timer)
    if (controller.signal.aborted) return
    const { responseTimeout, stallTimeout } = options
    timer = setTimeout(onTimeout, isBodySent && responseTimeout ? responseTimeout : stallTimeout)
  }

  options.signal.addEventListener('abort', stop)
  globalThis.addEventListener?.('offline', fail)
  if (options.signal.aborted) stop()
  return { signal: controller.signal, failureSignal: failure.signal, restart, stop }
}
