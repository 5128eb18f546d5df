import {
  nativeTransport,
  simpleUploaderTransport,
  singleRequestTransport,
  tusTransport,
  webUploaderTransport,
} from 'element-plus-chunked-upload'
import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startSimpleUploader } from '../support/back-ends/simple-uploader'
import { startPlain } from '../support/back-ends/single-request'
import { startGuidUploader, startWebUploader } from '../support/back-ends/web-uploader'
import { fileOf, stubStorage } from '../support/headless'
import { CHUNK, headlessManager } from '../support/manager'
import { reply, startServer } from '../support/server'
import { startTus } from '../support/tus'

// Each gives a transport, `meddle` for its requests, and `stored(results)`: the folder and bytes of each stored file.

async function native() {
  const files = []
  const onComplete = ({ data, location }) => void files.push([data.folder, readFileSync(location)])
  const server = await startServer({ onComplete })
  return {
    transport: nativeTransport({ url: server.action }),
    meddle: (meddle) => Object.assign(server, { intercept: meddle }),
    stored: () => files,
  }
}

async function tus() {
  const server = await startTus()
  const fileOfResult = async ({ id, url }) => [server.metadata(id).folder, await server.download(url)]
  return {
    transport: tusTransport({ url: `${server.url}/tus` }),
    meddle: (meddle) => Object.assign(server, { meddle }),
    stored: (results) => Promise.all(results.map(fileOfResult)),
  }
}

const withForms = (startBackEnd, createTransport, hasMergeUrl) => async () => {
  const server = await startBackEnd()
  const mergeUrl = hasMergeUrl && `${server.url}/merge`
  return {
    transport: createTransport({ url: `${server.url}/upload`, mergeUrl, ...server.options }),
    meddle: (meddle) => Object.assign(server, { meddle }),
    stored: () => server.finishers.map(({ fields }, index) => [fields.folder, server.files[index]]),
  }
}

const startMerging = () => startSimpleUploader({ needMerge: true, strict: true })
const startUntested = async () =>
  Object.assign(await startSimpleUploader(), { options: { testChunks: false } })
const startGuid = async () => Object.assign(await startGuidUploader(), { options: { fileVal: 'upload' } })

describe.for([
  ['native', native],
  ['tus', tus],
  ['simple-uploader', withForms(startSimpleUploader, simpleUploaderTransport)],
  ['simple-uploader with a merge URL', withForms(startMerging, simpleUploaderTransport, true)],
  ['simple-uploader without tests', withForms(startUntested, simpleUploaderTransport)],
  ['WebUploader', withForms(startWebUploader, webUploaderTransport)],
  ['WebUploader with a merge URL', withForms(startGuid, webUploaderTransport, true)],
  ['a single request', withForms(startPlain, singleRequestTransport), 1],
])(
  '%s: a file that is picked for two folders ends in both',
  { tags: ['slow'] },
  ([, startBackEnd, stopAt = 2]) => {
    const file = fileOf('a.bin', 3 * CHUNK)

    async function start() {
      stubStorage()
      const backEnd = await startBackEnd()
      const uploads = headlessManager({ transport: backEnd.transport, duplicate: 'allow', retries: 0 })

      /** Adds the file, and resolves to the request for one of its chunks, which has no response yet. */
      function addAndStop(folder = 'a') {
        let chunks = 0
        uploads.addTo(folder, file)
        return new Promise((resolve) => {
          backEnd.meddle((req, res, pass) => {
            if (Number(req.headers['content-length']) >= CHUNK) chunks++
            if (chunks < stopAt) return pass()
            backEnd.meddle(undefined)
            resolve({ req, res, pass })
          })
        })
      }

      async function expectInBoth() {
        await uploads.until('success', 'success')
        const stored = await backEnd.stored(uploads.tasks.value.map(({ result }) => result))
        const found = stored.map(([folder, bytes]) => `${folder} ${bytes.equals(file.bytes)}`)
        expect(found.filter((line) => line !== 'other false').sort()).toEqual(['a true', 'b true'])
      }
      return { uploads, addAndStop, expectInBoth, transport: backEnd.transport }
    }

    test('at once', async () => {
      const { uploads, expectInBoth } = await start()
      uploads.addTo('a', file)
      uploads.addTo('b', file)
      await expectInBoth()
    })

    test('while one is paused', async () => {
      const { uploads, addAndStop, expectInBoth } = await start()
      const { pass } = await addAndStop()
      uploads.pauseAll()
      // A pause lets a file's last request finish.
      if (stopAt === 1) pass()
      uploads.addTo('b', file)
      await uploads.until('paused', 'success')
      uploads.resumeAll()
      await expectInBoth()
    })

    test('when the first is retried while the second is being sent', async () => {
      const { uploads, addAndStop, expectInBoth, transport } = await start()
      const first = await addAndStop('a')
      await reply(first.req, first.res, 500)
      await uploads.until('error')
      const second = await addAndStop('b')
      uploads.retryAll()
      // Without an upload of its own on the server, it waits while a later file goes all the way.
      uploads.addTo('other', fileOf('other.bin', 3 * CHUNK + 1))
      await uploads.until(transport.discard ? 'success' : 'queued', 'uploading', 'success')
      uploads.tasks.value[2].cancel()
      second.pass()
      await expectInBoth()
    })

    test('while the browser has saved the upload of one', async () => {
      const { uploads, addAndStop, expectInBoth } = await start()
      await addAndStop()
      // As in a reload, only what is saved is left.
      uploads.session.user = null
      uploads.session.user = 'ann'
      uploads.addTo('b', file)
      await uploads.until('success')
      uploads.addTo('a', file)
      await expectInBoth()
    })

    test('while one has failed', async () => {
      const { uploads, addAndStop, expectInBoth } = await start()
      const { req, res } = await addAndStop()
      await reply(req, res, 500)
      await uploads.until('error')
      uploads.addTo('b', file)
      await uploads.until('error', 'success')
      uploads.retryAll()
      await expectInBoth()
    })
  },
)
