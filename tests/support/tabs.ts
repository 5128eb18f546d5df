// A new context or tab costs Chromium several times as much CPU time as a reload in a used tab. So tests share
// a context and a tab. What a test leaves in them is cleared, and where that is not possible they are replaced.

/** The methods whose effect outlasts a navigation, on a page and on a context alike. */
const LASTING = [
  'addInitScript',
  'exposeBinding',
  'exposeFunction',
  'route',
  'routeFromHAR',
  'routeWebSocket',
  'setDefaultNavigationTimeout',
  'setDefaultTimeout',
  'setExtraHTTPHeaders',
]
const LASTING_ON_PAGE = [...LASTING, 'addLocatorHandler', 'emulateMedia', 'setViewportSize']
const LASTING_ON_CONTEXT = [...LASTING, 'grantPermissions', 'setGeolocation', 'setStorageState']
const CLOCK = ['fastForward', 'install', 'pauseAt', 'resume', 'runFor', 'setFixedTime', 'setSystemTime']

function onCall(target, methods, notify) {
  for (const name of methods) {
    const method = target[name]
    target[name] = (...args) => {
      notify(...args)
      return method.apply(target, args)
    }
  }
}

/** Gives a function that removes the listeners that were added since. */
function markListeners(emitter) {
  const own = new Set(emitter.eventNames().flatMap((type) => emitter.listeners(type)))
  return () => {
    for (const type of emitter.eventNames()) {
      const added = emitter.listeners(type).filter((listener) => !own.has(listener))
      for (const listener of added) emitter.off(type, listener)
    }
  }
}

/** A context that serves one test after another. */
export async function createTabs(browser, home) {
  const context = await browser.newContext({ viewport: { width: 800, height: 700 } })
  context.setDefaultTimeout(30_000)
  const visited = new Set()
  const changed = new WeakSet()
  let shared
  let isSharedTaken = false

  context.on('page', (page) => {
    page.on('framenavigated', (frame) => {
      if (!frame.url().startsWith('http')) return
      const { origin } = new URL(frame.url())
      visited.add(origin)
      // Only the home origin's `sessionStorage` is cleared.
      if (origin !== home.origin) changed.add(page)
    })
    page.on('crash', () => changed.add(page))
    onCall(page, LASTING_ON_PAGE, () => changed.add(page))
  })
  const newCDPSession = context.newCDPSession.bind(context)
  onCall(context, ['newCDPSession'], (page) => changed.add(page))
  onCall(context, LASTING_ON_CONTEXT, () => changed.add(context))
  onCall(context.clock, CLOCK, () => changed.add(context))
  const removeContextListeners = markListeners(context)

  async function createShared() {
    const page = await context.newPage()
    return { page, session: await newCDPSession(page), removeListeners: markListeners(page) }
  }

  return {
    /** For input events, which leave nothing behind in the tab. */
    newCDPSession,
    newPage: () => context.newPage(),
    close: () => context.close(),

    /** The shared tab, or a new one if this test has it already. */
    async take() {
      if (isSharedTaken) return context.newPage()
      isSharedTaken = true
      shared ??= await createShared()
      return shared.page
    },

    /** Clears what a test has left. False if that is not possible, and the context must be closed. */
    async reset() {
      if (changed.has(context)) return false
      const keepsShared = shared && !shared.page.isClosed() && !changed.has(shared.page)
      if (!keepsShared) shared = await createShared()
      const { page, session, removeListeners } = shared
      const others = context.pages().filter((other) => other !== page)
      await Promise.all(others.map((other) => other.close()))

      removeContextListeners()
      removeListeners()
      await context.setOffline(false)
      // With no listener, Playwright accepts the question before leaving.
      await page.goto(home.idleUrl)
      const clear = (origin) => session.send('Storage.clearDataForOrigin', { origin, storageTypes: 'all' })
      await Promise.all([...[...visited].map(clear), context.clearCookies(), page.mouse.move(0, 0)])
      visited.clear()
      isSharedTaken = false
      return true
    },
  }
}
