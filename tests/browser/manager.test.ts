import { copyFileSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect } from 'vitest'
import { test } from '../support/browser'
import { makeFile, MiB, tempFolder } from '../support/files'
import { CHUNK, openDrive, placed, startDrive } from '../support/manager'
import { pickerAfter, untilDropTargetsWork } from '../support/picking'
import { savedEntries } from '../support/saved-rows'
import { reply } from '../support/server'

const SAVED = { restoreKey: 'drive' }
/** What `isTaken` and `addText` send. */
const textFile = (name) => ({ name, bytes: Buffer.from(name) })

const openPicker = (app) => pickerAfter(app, () => app.click('Upload here'))

async function pick(app, ...files) {
  const picker = await openPicker(app)
  await picker.setFiles(files.map(({ path }) => path))
}

const addText = ({ page }, name, folder) =>
  page.evaluate(([text, data]) => window.manager.add(new File([text], text), { data }), [name, { folder }])

/** Playwright cannot answer the picker that gives handles. */
function withoutHandles() {
  window.showOpenFilePicker = undefined
}

const untilSaved = (app, count) => expect.poll(() => savedEntries(app)).toHaveLength(count)

describe('pages', { tags: ['slow'] }, () => {
  test('an upload outlasts its page, and the listener and the drop target do not', async ({ open }) => {
    const app = await openDrive(open)
    await untilDropTargetsWork(app)
    const file = makeFile('a.bin', 3 * CHUNK)
    const release = app.server.holdMidway()
    const picker = await openPicker(app)
    await app.goTo('/folder/b')
    await picker.setFiles(file.path)
    await app.server.untilMidway()
    expect(await app.isTaken('paste', 'pasted')).toBe(true)
    await app.until('uploading', 'success')

    await app.goTo('/settings')
    expect([await app.isTaken('drop', 'lost'), await app.isTaken('paste', 'lost')]).toEqual([false, false])
    release()
    await app.until('success', 'success')
    await app.server.expectStored(placed('ann', 'a', file), placed('ann', 'b', textFile('pasted')))
    expect(await app.tasks('label')).toEqual(['Folder a', 'Folder b'])
    expect(await app.heard()).toEqual(['folder pasted'])
  })

  test('a page that is kept alive takes drops, also of folders, only while it is shown', async ({ open }) => {
    const app = await openDrive(open)
    await untilDropTargetsWork(app)
    await app.goTo('/kept/k')
    await app.goTo('/settings')
    expect(await app.isTaken('drop', 'lost')).toBe(false)
    await app.goTo('/folder/a')
    await app.goTo('/kept/k')
    const folder = tempFolder()
    const file = makeFile('trip/day/a.txt', 10, folder)
    await app.drop(join(folder, 'trip'))
    await app.until('success')
    await app.server.expectStored(placed('ann', 'k', { ...file, name: 'a.txt' }))
    expect(await app.tasks('path')).toEqual(['trip/day/a.txt'])
  })

  test('a drop whose pick is wrong is logged, and does not replace the page', async ({ open }) => {
    const app = await openDrive(open)
    await untilDropTargetsWork(app)
    await app.goTo('/settings')
    await app.page.evaluate(() => {
      console.error = ({ message }) => window.heard.push(message)
      window.manager.acceptDrops('body', () => ({ folder: 1 }))
    })
    expect(await app.isTaken('drop', 'a')).toBe(true)
    expect(await app.heard()).toEqual([expect.stringContaining('no "folder"')])
    expect(await app.tasks('name')).toEqual([])
  })

  test('a store keeps its listener and drop target after the component that first used it', async ({
    open,
  }) => {
    const app = await openDrive(open)
    await untilDropTargetsWork(app)
    await app.page.evaluate(async () => {
      const { defineStore } = await window.loadAppLibraries()
      const { useUploadManager } = window.lib
      const useFiles = defineStore('files', () => {
        const uploads = useUploadManager()
        uploads.onSuccess(({ name }) => window.heard.push(`store ${name}`))
        uploads.acceptDrops('body', { data: { folder: 'inbox' } })
        async function save(name) {
          await Promise.resolve()
          useUploadManager().add(new File([name], name), { data: { folder: 'saved' } })
        }
        return { uploads, save }
      })
      function setup() {
        window.store = useFiles()
      }
      window.router.addRoute({ path: '/first', component: { setup, template: '<p>First</p>' } })
    })
    await app.goTo('/first')
    await app.goTo('/settings')
    await expect.poll(() => app.isTaken('drop', 'a')).toBe(true)
    await app.until('success')
    await app.page.evaluate(() => window.store.save('b'))
    await expect.poll(app.heard).toEqual(['store a', 'store b'])
    await app.server.expectStored(
      placed('ann', 'inbox', textFile('a')),
      placed('ann', 'saved', textFile('b')),
    )
    expect(await app.page.evaluate(() => window.store.uploads.totals.value.done)).toBe(2)
  })

  test('unmounting the app stops the uploads, and the next app gets them back', async ({ open }) => {
    const app = await openDrive(open, { options: SAVED, hooks: withoutHandles })
    const file = makeFile('a.bin', 3 * CHUNK)
    app.server.holdMidway()
    await pick(app, file)
    await app.server.untilMidway()
    await untilSaved(app, 2)
    await app.page.evaluate(() => window.app.unmount())
    await addText(app, 'lost', 'a')
    expect(await app.tasks('name')).toEqual([])

    app.server.intercept = undefined
    await app.page.evaluate(() => {
      const { Vue, ElementPlus, manager } = window
      Vue.createApp({ template: '<UploadPanel />' }).use(ElementPlus.default).use(manager).mount('#app')
    })
    await app.until('success')
    await app.server.expectStored(placed('ann', 'a', file))
    expect(app.server.bytesAcknowledged()).toBe(file.size)
  })
})

describe('a reload', { tags: ['slow'] }, () => {
  function reload(app) {
    return app.reload(() => {
      app.server.intercept = undefined
      app.server.requests.length = 0
    })
  }

  test('small files come back for their own folders, and leave nothing saved', async ({ open }) => {
    const options = { ...SAVED, accept: '.bin', duplicate: 'allow', data: { folder: 'shared' } }
    const app = await openDrive(open, { options, hooks: withoutHandles })
    const file = makeFile('a.bin', 3 * CHUNK)
    app.server.holdMidway()
    await pick(app, file)
    await app.server.untilMidway()
    await app.goTo('/folder/b')
    await pick(app, file)
    await app.page.evaluate(() => {
      window.manager.add(new File(['c.txt'], 'c.txt'), { data: { folder: 'c' }, accept: '.txt' })
      window.manager.tasks.value[2].pause()
    })
    await untilSaved(app, 6)

    await reload(app)
    await app.until('success', 'success', 'paused')
    await app.page.evaluate(() => window.manager.resumeAll())
    const c = placed('ann', 'c', textFile('c.txt'))
    await app.server.expectStored(placed('ann', 'a', file), placed('ann', 'b', file), c)
    expect(await app.tasks('label')).toEqual(['Folder a', 'Folder b', undefined])
    await untilSaved(app, 0)
    expect(await app.page.evaluate(() => Object.keys(localStorage))).toEqual([])
  })

  test('a large file waits to be picked again, and a pick for another folder is not taken for it', async ({
    open,
  }) => {
    const options = { ...SAVED, chunkSize: 6 * MiB, duplicate: 'allow' }
    const app = await openDrive(open, { options, hooks: withoutHandles })
    const file = makeFile('film.mov', 11 * MiB)
    app.server.holdMidway()
    await pick(app, file)
    await app.server.untilMidway()
    await untilSaved(app, 1)

    await reload(app)
    await app.until('paused')
    await app.goTo('/folder/b')
    await pick(app, file)
    await app.until('paused', 'success')
    const picker = await pickerAfter(app, () =>
      app.page.evaluate(() => window.manager.tasks.value[0].resume()),
    )
    await picker.setFiles(file.path)
    await app.until('success', 'success')
    await app.server.expectStored(placed('ann', 'a', file), placed('ann', 'b', file))
    await untilSaved(app, 0)
  })

  /** Reloads while `film.mov` of the folder `work` is under way, and gives it and a copy in `backup`. */
  async function reloadWithFilm(open, hooks = withoutHandles) {
    const stored = []
    const server = await startDrive({ onComplete: ({ path, data }) => void stored.push([path, data]) })
    const options = { ...SAVED, chunkSize: 6 * MiB, duplicate: 'allow' }
    const app = await openDrive(open, { server, options, hooks })
    const disk = tempFolder()
    const [film, copy] = ['work', 'backup'].map((name) => makeFile(`${name}/film.mov`, 11 * MiB, disk))
    copyFileSync(film.path, copy.path)
    for (const { path } of [film, copy]) utimesSync(path, 1e9, 1e9)

    async function pickFolder(name) {
      const pick = { data: { folder: 'a' }, directory: true }
      const picker = await pickerAfter(app, () =>
        app.page.evaluate((given) => window.manager.open(given), pick),
      )
      await picker.setFiles(join(disk, name))
    }

    async function resumeWith({ path }) {
      const picker = await pickerAfter(app, () =>
        app.page.evaluate(() => window.manager.tasks.value[0].resume()),
      )
      await picker.setFiles(path)
    }

    server.holdMidway()
    await pickFolder('work')
    await server.untilMidway()
    await untilSaved(app, 1)
    await reload(app)
    await app.until('paused')
    return { app, film, stored, pickFolder, resumeWith }
  }

  test("a row in a folder does not take its file's copy from another folder, or a loose one", async ({
    open,
  }) => {
    const { app, film, stored, pickFolder, resumeWith } = await reloadWithFilm(open)
    await pickFolder('backup')
    await app.until('paused', 'success')
    await pick(app, film)
    await app.until('paused', 'success', 'success')
    await resumeWith(film)
    await app.until('success', 'success', 'success')
    expect(stored.map(([path]) => path)).toEqual(['backup/film.mov', undefined, 'work/film.mov'])
  })

  test('what beforeAdd has decided for a row holds for its file, and for no other', async ({ open }) => {
    function hooks() {
      window.showOpenFilePicker = undefined
      function beforeAdd(_files, { data }) {
        if (!sessionStorage.hasAnswered) data.replace = true
        sessionStorage.hasAnswered = true
      }
      return { beforeAdd }
    }
    const { app, stored, pickFolder, resumeWith } = await reloadWithFilm(open, hooks)
    await resumeWith(makeFile('other.txt', 5))
    await app.until('paused', 'success')
    await pickFolder('work')
    await app.until('success', 'success')
    expect(stored).toEqual([
      [undefined, { folder: 'a' }],
      ['work/film.mov', { folder: 'a', replace: true }],
    ])
  })

  test('files whose responses were lost are not stored twice', async ({ open }) => {
    const app = await openDrive(open, { options: { ...SAVED, duplicate: 'allow' }, hooks: withoutHandles })
    const files = [makeFile('tiny.bin', 10), makeFile('larger.bin', 3 * CHUNK)]
    const expected = files.map((file) => placed('ann', 'a', file))
    app.server.intercept = (req, res, pass, { step, offset }) => {
      const makesFile =
        step === 'merge' || (step === 'chunk' && !offset && req.headers['content-length'] === '10')
      if (makesFile) res.end = () => res
      pass()
    }
    for (const file of files) await pick(app, file)
    await app.server.expectStored(...expected)
    await untilSaved(app, 4)
    await reload(app)
    await app.until('success', 'success')
    await app.server.expectStored(...expected)
  })

  test('a long pick is saved before its files are read, and takes them again', async ({ open }) => {
    const app = await openDrive(open, { options: { ...SAVED, autoUpload: false } })
    const names = Array.from({ length: 250 }, (_, index) => `${index}.txt`)
    function addAll([given, isStuck]) {
      const files = given.map((name) => new File([name], name, { lastModified: 1 }))
      if (isStuck) Blob.prototype.arrayBuffer = () => new Promise(() => {})
      window.manager.add(files, { data: { folder: 'a' } })
    }
    await app.page.evaluate(addAll, [names, true])
    await expect.poll(async () => (await savedEntries(app)).length).toBe(250)

    await reload(app)
    await expect.poll(async () => (await app.tasks('name')).length).toBe(250)
    await app.page.evaluate(addAll, [names, false])
    await app.until(...names.map(() => 'ready'))
    await app.page.evaluate(() => window.manager.resumeAll())
    await app.server.expectStored(...names.map((name) => placed('ann', 'a', textFile(name))))
  })

  test('clear() also ends the rows that are not back yet', async ({ open }) => {
    const app = await openDrive(open, { options: { ...SAVED, autoUpload: false } })
    await addText(app, 'hers', 'a')
    await untilSaved(app, 2)
    await app.signIn('bob')
    await app.page.evaluate(() => {
      window.session.user = 'ann'
      window.manager.clear()
    })
    await untilSaved(app, 0)
    expect(await app.tasks('name')).toEqual([])
  })

  test("saved rows are each user's own, and come back when that user does", async ({ open }) => {
    const app = await openDrive(open, { options: SAVED, hooks: withoutHandles })
    const file = makeFile('a.bin', 3 * CHUNK)
    app.server.holdMidway()
    await pick(app, file)
    await app.server.untilMidway()
    await untilSaved(app, 2)
    await app.signIn('bob')
    expect(await app.tasks('name')).toEqual([])

    await reload(app)
    await addText(app, 'his', 'b')
    await app.until('success')
    expect(app.server.requests.map(({ headers }) => headers['x-user'])).toEqual(['bob', 'bob'])
    await app.signIn('ann')
    await expect.poll(() => app.tasks('name')).toEqual(['a.bin'])
    await app.server.expectStored(placed('ann', 'a', file), placed('bob', 'b', textFile('his')))
    expect(app.server.bytesSent()).toBe(2 * CHUNK + 'his'.length)
  })

  test('a user who is back at once gets her rows, and a signed-out visitor saves none', async ({ open }) => {
    const app = await openDrive(open, { options: { ...SAVED, autoUpload: false } })
    await addText(app, 'hers', 'a')
    await untilSaved(app, 2)
    await app.page.evaluate(() => {
      window.session.user = null
      window.manager.add(new File(['visitor'], 'visitor'))
    })
    await app.signIn('ann')
    await app.until('ready')
    expect(await savedEntries(app)).toMatchObject([{ isCopy: true }, { name: 'hers' }])
    await app.page.evaluate(() => window.manager.resumeAll())
    await app.server.expectStored(placed('ann', 'a', textFile('hers')))
  })
})

describe.for([true, false])(
  'signing out, with a user that is reactive: %s',
  { tags: ['slow'] },
  (isReactive) => {
    async function expectOnlyHisFile(app, ...earlier) {
      await addText(app, 'his', 'b')
      await app.until('success')
      await app.server.expectStored(placed('bob', 'b', textFile('his')), ...earlier)
    }

    test('closes a question, and leaves a picker that was open with no effect', async ({ open }) => {
      const app = await openDrive(open, { isReactive })
      const picker = await openPicker(app)
      await addText(app, 'twice', 'a')
      await app.until('success')
      await addText(app, 'twice', 'a')
      await app.page.getByText('Upload anyway').waitFor()
      await app.signIn('bob')
      await picker.setFiles(makeFile('picked', 10).path)
      await expect.poll(() => app.page.getByText('twice').count()).toBe(0)
      await expectOnlyHisFile(app, placed('ann', 'a', textFile('twice')))
      expect(await app.page.locator('body').innerText()).not.toContain('picked')
    })

    test('drops a folder that is still being read', async ({ open }) => {
      function hooks() {
        const { webkitGetAsEntry } = DataTransferItem.prototype
        const finishing = new Promise((resolve) => {
          window.finishReading = resolve
        })
        // Chromium has no global for the classes of entries.
        DataTransferItem.prototype.webkitGetAsEntry = function () {
          const folder = webkitGetAsEntry.call(this)
          const reader = folder.createReader()
          function readEntries(onEntries) {
            window.isReading = true
            finishing.then(() => reader.readEntries(onEntries))
          }
          return Object.assign(folder, { createReader: () => ({ readEntries }) })
        }
        return { beforeAdd: ([{ name }]) => void window.heard.push(`asked ${name}`) }
      }
      const app = await openDrive(open, { isReactive, hooks })
      await untilDropTargetsWork(app)
      const folder = tempFolder()
      makeFile('trip/a.txt', 10, folder)
      await app.drop(join(folder, 'trip'))
      await app.page.waitForFunction(() => window.isReading)
      await app.page.evaluate(() => {
        window.session.user = 'bob'
        window.finishReading()
      })
      await expectOnlyHisFile(app)
      expect(await app.heard()).toEqual(['asked his', 'folder his'])
    })
  },
)

/** Runs in the page. It keeps a weak reference to each file that is picked, or that a hook makes. */
function watchingHooks() {
  window.refs = []
  function watched(file) {
    window.refs.push(new WeakRef(file))
    return file
  }
  window.addWatched = (names, size) => {
    const files = names.map((name) => watched(new File([name.padEnd(size)], name)))
    window.manager.add(files, { data: { folder: 'a' } })
  }
  const copy = (file) => (file.name === 'as picked' ? file : watched(new File([file], file.name)))
  return { beforeAdd: (files) => files.map(copy), transform: copy, beforeUpload: copy }
}

test(
  "the files of finished rows, and the last user's, can be collected",
  { tags: ['slow'] },
  async ({ open }) => {
    const app = await openDrive(open, { options: SAVED, hooks: watchingHooks })
    const { page, server } = app
    const add = (names, size) => page.evaluate((args) => window.addWatched(...args), [names, size])

    server.holdMidway()
    await add(['hers 1', 'hers 2', 'hers 3', 'hers 4'], 2 * CHUNK)
    await server.untilMidway(3)
    await untilSaved(app, 8)
    await app.signIn('bob')

    await add(['paused'], 3 * CHUNK)
    await server.untilMidway(4)
    await page.evaluate(() => window.manager.pauseAll())
    server.intercept = (req, res, pass, { step }) => (step === 'chunk' ? reply(req, res, 400) : pass())
    await add(['failed'], 2 * CHUNK)
    await app.until('paused', 'error')
    server.intercept = undefined
    await page.evaluate(() => window.manager.resumeAll())
    await page.evaluate(() => window.manager.retryAll())
    await add(['as picked', ...Array.from({ length: 30 }, (_, n) => `small ${n}`)], 10)
    await app.until(...Array(33).fill('success'))
    await add(['paused'], 3 * CHUNK)
    await app.click('Upload anyway')
    await app.until(...Array(34).fill('success'))
    expect(server.steps('send')).not.toEqual([])

    async function keptNames() {
      await page.requestGC()
      return page.evaluate(() => window.refs.flatMap((ref) => ref.deref()?.name ?? []))
    }
    // The hashing pool holds a file until its worker ends, after ten idle seconds.
    await expect.poll(keptNames, { interval: 1000, timeout: 60_000 }).toEqual([])
    const saved = await savedEntries(app)
    expect(saved.flatMap(({ name }) => name ?? [])).toEqual(['hers 1', 'hers 2', 'hers 3', 'hers 4'])
    expect(saved).toHaveLength(8)
  },
)
