import { createServer } from 'node:http'

const IDLE_PAGE = '<link rel="icon" href="data:,"><script>sessionStorage.clear(); name = ""</script>'

/**
 * A port that browser tests take turns on. Chromium keeps the compiled harness only while a tab stays on one
 * origin, and compiling it again costs more than most tests do.
 */
export async function startHome() {
  let listener
  const server = createServer((req, res) => {
    if (req.url === '/.idle') res.writeHead(200, { 'Content-Type': 'text/html' }).end(IDLE_PAGE)
    else if (listener) listener(req, res)
    else req.socket.destroy()
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const origin = `http://127.0.0.1:${server.address().port}`

  return {
    origin,
    /** An empty page, where a tab waits between tests. */
    idleUrl: `${origin}/.idle`,
    serve(next) {
      listener = next
    },
    /** Cuts the connections too, so that the next test gets no request of this one. */
    vacate() {
      listener = undefined
      server.closeAllConnections()
    },
    close: () => server.close().closeAllConnections(),
  }
}
