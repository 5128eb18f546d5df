import { expect } from 'vitest'
import { reply } from './server'

/** Runs in the page. `window.uploads` is the manager, and `addFiles` gives it files that hold their own paths. */
function mountPanel({ template, options, state, prepare }) {
  const { Vue, ElementPlus, lib } = window
  const values = Object.assign(window.state, { user: 'ann', locale: undefined }, state)
  const uploads = lib.createUploadManager({
    action: '/api/upload',
    user: () => values.user,
    headers: () => ({ 'x-user': values.user }),
    ...options,
    ...(prepare && window.eval(prepare)()),
  })

  function fileAt(path, size) {
    const file = new File([path.padEnd(size ?? 0, '.')], path.split('/').pop(), { lastModified: 1 })
    return path.includes('/') ? Object.defineProperty(file, 'webkitRelativePath', { value: path }) : file
  }

  window.uploads = uploads
  window.addFiles = (paths, pick, size) =>
    uploads.add(
      paths.map((path) => fileAt(path, size)),
      pick,
    )
  Vue.createApp({ template, setup: () => ({ state: values }) })
    .use(ElementPlus.default)
    .use(uploads)
    .mount('#app')
}

export const numbered = (count, prefix = '') => Array.from({ length: count }, (_, n) => `${prefix}${n}.txt`)

/** Fails every request for good. */
export function refuse(server) {
  server.intercept = (req, res) => reply(req, res, 403)
}

/**
 * Mounts a template, which has `state`, in an app with a manager. The user is `state.user`.
 * `prepare` runs in the page, and may give options that are not JSON.
 */
export async function showPanel(
  open,
  { template = '<UploadPanel />', options, state, prepare, ...more } = {},
) {
  const app = await open(mountPanel, {
    arg: { template, options, state, prepare: prepare?.toString() },
    ...more,
  })
  const { page } = app
  const panel = page.locator('.chunked-upload-panel')
  const textOf = async (selector) => (await panel.locator(selector).allInnerTexts()).join('|')

  return Object.assign(app, {
    panel,
    add: (paths, pick, size) => page.evaluate((given) => window.addFiles(...given), [paths, pick, size]),
    set: (values) => page.evaluate((given) => void Object.assign(window.state, given), values),
    button: (name) => page.getByRole('button', { name, exact: true }),
    names: () => panel.locator('.chunked-upload__name').allTextContents(),
    details: () => textOf('.chunked-upload-panel__details'),
    announced: () => page.getByRole('status').textContent(),
    titled: (title) => expect.poll(() => textOf('.chunked-upload-panel__title')).toEqual(title),
    gone: () => expect.poll(() => panel.count()).toBe(0),
    results: () =>
      page.evaluate(() => window.uploads.tasks.value.flatMap(({ result }) => (result ? { ...result } : []))),

    /** The manager's stored files, each as its path or name, if the server has exactly what `add` has put in. */
    async stored() {
      const results = await app.results()
      const paths = results.map(({ path, name }) => path ?? name)
      for (const [index, { url, size }] of results.entries()) {
        expect(String(await app.server.download(url))).toBe(paths[index].padEnd(size, '.'))
      }
      return paths
    },
  })
}
