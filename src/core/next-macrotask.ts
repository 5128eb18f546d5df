/** Calls back in the next turn of the event loop. It uses no timer, which a hidden tab would hold back. */
export function nextMacrotask(callback: () => void): void {
  const { port1, port2 } = new MessageChannel()
  port1.onmessage = () => {
    port1.close()
    callback()
  }
  port2.postMessage(null)
}
