import { expect } from 'vitest'

/** Runs in the page. */
function mountTemplate({ template, state, options }) {
  const { Vue, lib, upload } = window
  const values = Object.assign(window.state, { a: [], b: [] }, state)
  const Field = (props, { slots }) => Vue.h(lib.ChunkedUpload, { action: '/api/upload', ...props }, slots)
  const Headless = {
    setup() {
      const modelValue = Vue.toRef(values, 'a')
      upload.value = lib.useChunkedUpload({ action: '/api/upload', multiple: true, modelValue, ...options })
      return upload.value
    },
    template: '<button @click="open">Open</button>',
  }
  window.mountApp({ template, components: { Field, Headless }, setup: () => ({ state: values, upload }) })
}

/** Runs in the page. The code for drop targets is fetched at mount. */
async function awaitDropTargetCode() {
  const find = () => performance.getEntriesByType('resource').find(({ name }) => name.includes('drop-zones'))
  while (!find()) await new Promise((resolve) => setTimeout(resolve, 10))
  const script = Object.assign(document.createElement('script'), { type: 'module', src: find().name })
  await new Promise((resolve) => {
    script.onload = () => setTimeout(resolve)
    document.head.append(script)
  })
}

export const untilDropTargetsWork = ({ page }) => page.evaluate(awaitDropTargetCode)

/**
 * Mounts a template. It has `state`, `<Field>`, which is the component with its `action`, and `<Headless>`, which
 * is `useChunkedUpload(options)` on `state.a`.
 */
export async function show(open, template, { state, options } = {}) {
  const app = await open(mountTemplate, { arg: { template, state, options } })
  const { page } = app
  if (options?.dropTarget || / drop-target=/.test(template)) await untilDropTargetsWork(app)
  const valueOf = (key) => page.evaluate((name) => JSON.parse(JSON.stringify(window.state[name])), key)

  return Object.assign(app, {
    valueOf,
    set: (values) => page.evaluate((given) => void Object.assign(window.state, given), values),
    box: (selector) => page.locator(selector).boundingBox(),

    /** Waits until `state[key]` holds exactly these files, and compares their stored bytes. */
    async expectFiles(key, ...files) {
      const names = async () => (await valueOf(key)).map(({ name }) => name)
      await expect.poll(names).toEqual(files.map(({ name }) => name))
      for (const [index, entry] of (await valueOf(key)).entries()) await app.expectStored(entry, files[index])
    },

    /** Drags real files to the middle of an element, and gives the function that ends the drag there. */
    async dragTo(selector, ...files) {
      const { x, y, width, height } = await page.locator(selector).boundingBox()
      const session = await page.context().newCDPSession(page)
      const data = { items: [], files: files.map((file) => file.path ?? file), dragOperationsMask: 1 }
      const send = (type) =>
        session.send('Input.dispatchDragEvent', { type, x: x + width / 2, y: y + height / 2, data })
      await send('dragEnter')
      await send('dragOver')
      return (type = 'drop') => send(type)
    },

    async dropOn(selector, ...files) {
      const drop = await app.dragTo(selector, ...files)
      await drop()
    },

    /** Sends a made-up drop or paste, and says whether the page has taken it. */
    isTaken: (selector, type, { file, texts = {} }) =>
      page.locator(selector).evaluate(
        (element, { type, file, texts }) => {
          const data = new DataTransfer()
          if (file) data.items.add(new File([file], file))
          for (const [format, text] of Object.entries(texts)) data.setData(format, text)
          const init = {
            bubbles: true,
            cancelable: true,
            composed: true,
            dataTransfer: data,
            clipboardData: data,
          }
          return !element.dispatchEvent(
            type === 'paste' ? new ClipboardEvent(type, init) : new DragEvent(type, init),
          )
        },
        { type, file, texts },
      ),
  })
}

/** Runs in the page. After a click, Chromium may hold back the page's own tasks until it has drawn a frame. */
async function awaitTasksOfClick() {
  await new Promise(requestAnimationFrame)
  const { port1, port2 } = new MessageChannel()
  port2.postMessage(null)
  await new Promise((resolve) => {
    port1.onmessage = resolve
  })
}

/** Gives the picker that `action` opens, once the page is done with that click. */
export async function pickerAfter({ page }, action) {
  const opened = page.waitForEvent('filechooser')
  // Playwright starts to intercept pickers in the background.
  await page.evaluate(() => undefined)
  await action()
  const picker = await opened
  await page.evaluate(awaitTasksOfClick)
  return picker
}
