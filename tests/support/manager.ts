import { createUploadManager } from 'element-plus-chunked-upload'
import { readFileSync } from 'node:fs'
import { expect, onTestFinished, vi } from 'vitest'
import { shallowReactive } from 'vue'
import { KiB, md5 } from './files'
import { startServer } from './server'

export const CHUNK = 100 * KiB

/** One line for a stored file: whose it is, where it is, and what it holds. */
export const placed = (owner, folder, { name, bytes }) => `${owner}:${folder}/${name} ${md5(bytes)}`

/** A handler's `onComplete` that notes each stored file in `lines`. */
export function noting(lines, read = ({ location }) => readFileSync(location)) {
  return async (file) => {
    lines.push(placed(file.owner, file.data.folder, { name: file.name, bytes: await read(file) }))
  }
}

/** The real handler. `expectStored` waits until it has stored exactly these `placed` files. */
export async function startDrive(options) {
  const lines = []
  const server = await startServer({ onComplete: noting(lines), ...options })
  return Object.assign(server, {
    expectStored: (...wanted) => expect.poll(() => [...lines].sort()).toEqual(wanted.sort()),
    /** Leaves every chunk but a file's first unanswered, until the returned function is called. */
    holdMidway: () => server.hold(({ offset }) => offset > 0),
    untilMidway: (count = 1) =>
      expect.poll(() => server.steps('chunk').filter(({ offset }) => offset > 0)).toHaveLength(count),
  })
}

/** A manager in Node, with no app. `session.user` is who is signed in, and `heard` what its listeners got. */
export function headlessManager(options, session = shallowReactive({ user: 'ann' })) {
  // Without a document, the manager would take this for a server.
  vi.stubGlobal('document', {})
  const manager = createUploadManager({
    chunkSize: CHUNK,
    user: () => session.user,
    headers: () => ({ 'X-User': session.user }),
    ...options,
  })
  onTestFinished(() => {
    session.user = 'the end of the test'
    manager.clear()
    vi.unstubAllGlobals()
  })

  const heard = []
  manager.onSuccess(({ name }) => heard.push(`success ${name}`))
  manager.onError(({ code }, { name }) => heard.push(`${code} ${name}`))
  manager.onComplete(() => heard.push('complete'))
  const statuses = () => manager.tasks.value.map(({ status }) => status)
  return {
    ...manager,
    session,
    heard,
    statuses,
    addTo: (folder, ...files) => manager.add(files, { data: { folder } }),
    until: (...wanted) => expect.poll(statuses, { interval: 10 }).toEqual(wanted),
  }
}

/** Runs in the page. An app with a folder's page, a page that is kept alive, a plain page, and a store for the user. */
async function mountDrive({ options, isReactive = true }) {
  const { Vue, ElementPlus, lib } = window
  const { createRouter, createWebHashHistory, createPinia, defineStore } = await window.loadAppLibraries()
  const pinia = createPinia()
  const signedIn = { user: sessionStorage.user ?? 'ann' }
  const session = isReactive ? defineStore('session', { state: () => signedIn })(pinia) : signedIn
  const heard = []
  const manager = lib.createUploadManager({
    action: '/api/upload',
    chunkSize: '100KB',
    user: () => session.user,
    headers: () => ({ 'X-User': session.user }),
    // A test puts functions here before it mounts the app again.
    ...window.hooks,
    ...options,
  })

  const pageOf = (name) => ({
    name,
    props: ['folder'],
    setup(props) {
      const uploads = lib.useUploadManager()
      const pick = () => ({ data: { folder: props.folder }, label: `Folder ${props.folder}` })
      uploads.onSuccess((file) => heard.push(`${name} ${file.name}`))
      uploads.acceptDrops('#content', pick)
      return { open: () => uploads.open(pick()) }
    },
    template: '<section :id="folder"><button @click="open">Upload here</button></section>',
  })
  const routes = [
    { path: '/', redirect: '/folder/a' },
    { path: '/folder/:folder', component: pageOf('folder'), props: true },
    { path: '/kept/:folder', component: pageOf('kept'), props: true },
    { path: '/settings', component: { template: '<section id="settings">Settings</section>' } },
  ]
  const router = createRouter({ history: createWebHashHistory(), routes })
  const template = `
    <div id="content" style="height: 120px">
      <router-view v-slot="{ Component }">
        <keep-alive include="kept"><component :is="Component" /></keep-alive>
      </router-view>
    </div>
    <UploadPanel />`
  const app = Vue.createApp({ template }).use(ElementPlus.default).use(pinia).use(router).use(manager)
  await router.isReady()
  app.mount('#app')
  Object.assign(window, { app, router, pinia, manager, session, heard })
}

/** Opens that app in Chromium. `hooks` runs in the page, and gives the options that are functions. */
export async function openDrive(open, { server, hooks, before, ...arg } = {}) {
  server ??= await startDrive()
  const app = await open(() => undefined, { server, before })
  const { page } = app

  async function mount() {
    if (hooks) await page.evaluate(`void (window.hooks = (${hooks})())`)
    await page.evaluate(mountDrive, arg)
  }
  await mount()

  const tasks = (field) =>
    page.evaluate((name) => window.manager.tasks.value.map((task) => task[name]), field)
  return Object.assign(app, {
    tasks,
    until: (...wanted) => expect.poll(() => tasks('status')).toEqual(wanted),
    heard: () => page.evaluate(() => window.heard),
    goTo: (path) => page.evaluate((to) => window.router.push(to).then(() => window.Vue.nextTick()), path),

    signIn: (user) =>
      page.evaluate((id) => {
        sessionStorage.user = id
        window.session.user = id
      }, user),

    /** `between` is called while no page is open. */
    async reload(between) {
      await page.goto('about:blank')
      between?.()
      await page.goto(server.url)
      await mount()
    },

    /** Drops real files and folders on the content, as from a file manager. */
    async drop(...files) {
      const session = await page.context().newCDPSession(page)
      const data = { items: [], files: files.map((file) => file.path ?? file), dragOperationsMask: 1 }
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await session.send('Input.dispatchDragEvent', { type, x: 300, y: 60, data })
      }
      await session.detach()
    },

    /** Sends a made-up drop or paste of one file, which holds its own name, and says whether the page has taken it. */
    isTaken: (type, name) =>
      page.locator('#content').evaluate(
        (element, { type, name }) => {
          const data = new DataTransfer()
          data.items.add(new File([name], name))
          const init = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data }
          const event = type === 'paste' ? new ClipboardEvent(type, init) : new DragEvent(type, init)
          return !element.dispatchEvent(event)
        },
        { type, name },
      ),
  })
}
