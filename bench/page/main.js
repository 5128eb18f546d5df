import { hashFile } from 'element-plus-chunked-upload'
import { ours } from './ours.js'
import { plain, simpleUploader, sparkMd5, tusClient, uppy } from './peers.js'

// The pick is held back until the browser has made its File objects, which no uploader can speed up.
const picked = new Promise((resolve) => {
  function hold(event) {
    const input = event.target
    event.stopPropagation()
    window.release = () =>
      setTimeout(() => {
        resolve({ files: [...input.files], at: Date.now() })
        input.dispatchEvent(new Event('change', { bubbles: true }))
      })
  }
  document.addEventListener('change', hold, { capture: true, once: true })
})
const afterPick = (work) => async () => work((await picked).files)

// Each gives `{ url, hash }` for every file, as far as it has them.
const CONTENDERS = {
  ours,
  uncompressed: (options) => ours({ ...options, compress: false }),
  plain: afterPick(plain),
  uppy: afterPick(uppy),
  tusClient: afterPick(tusClient),
  simpleUploader: afterPick(simpleUploader),
  hashFile: afterPick(async ([file]) => [{ hash: await hashFile(file) }]),
  sparkMd5: afterPick(async ([file]) => [{ hash: await sparkMd5(file) }]),
}

window.prepare = (name, options) => {
  window.outcome = CONTENDERS[name](options).then(async (results) => {
    const { at } = await picked
    return { results, pickedAt: at, ms: Date.now() - at }
  })
}
