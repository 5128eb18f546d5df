/** Calls back in a task of its own. Not a timer, which a hidden tab would hold back. */
export function nextTask(callback: () => void): void {
  const { port1, port2 } = new MessageChannel()
  port1.onmessage = () => {
    port1.close()
    callback()
  }
  port2.postMessage(null)
}
