/** Runs in the page: mounts a list, and brings one row into each status but `confirming`. */
export async function mountEveryStatus(props) {
  const never = () => new Promise(() => undefined)
  const transport = window.lib.defineTransport({
    chunkSize: '1MB',
    check: ({ file }) => ({ duplicate: file.name.startsWith('instant') }),
    async sendChunk({ file, chunk }) {
      if (file.name.startsWith('failed')) throw new window.lib.UploadError('no-space')
      if (file.name.startsWith('offline')) throw new window.lib.UploadError('network')
      await (chunk.index === 2 ? never() : new Promise((resolve) => setTimeout(resolve, 200)))
    },
    merge: ({ file }) => (file.name.startsWith('merging') ? never() : { url: '/stored' }),
  })
  const { postMessage } = Worker.prototype
  Worker.prototype.postMessage = function (order) {
    if (!order.job?.name?.startsWith('hashing')) postMessage.call(this, order)
  }
  Object.defineProperty(navigator, 'onLine', { value: false })
  window.mount({
    ...{
      transport,
      multiple: true,
      parallelFiles: 20,
      autoUpload: false,
      duplicate: 'allow',
      accept: '.zip,.png',
      maxSize: '2GB',
    },
    beforeUpload: ({ name }) => !name.startsWith('queued') || never(),
    modelValue: [{ name: 'stored earlier.zip', url: '/stored' }],
    ...props,
  })

  // Every other file is a picture, whatever its name: a decoder ignores what follows the end.
  const canvas = Object.assign(document.createElement('canvas'), { width: 8, height: 8 })
  canvas.getContext('2d').fillRect(0, 0, 4, 8)
  const picture = window.picture ?? (await new Promise((resolve) => canvas.toBlob(resolve)))
  let count = 0
  const file = (name, size = 2e5) => {
    count++
    const isPicture = count % 2 === 1 && size >= 2e5 && !name.endsWith('.exe')
    if (!isPicture) return new File([name, new Uint8Array(size)], name)
    return new File([picture, name, new Uint8Array(size)], name, { type: 'image/png' })
  }
  const long = `uploading ${'a very long name '.repeat(8)}.zip`
  const small = [
    'done.zip',
    'instant 季度报告.zip',
    'merging.zip',
    'queued.zip',
    'failed.zip',
    'offline.zip',
    'setup.exe',
  ]
  const upload = window.upload.value
  upload.add([
    file(long, 5e6),
    file('paused.zip', 4e6),
    file('hashing.zip', 100),
    ...small.map((name) => file(name)),
  ])
  window.state.props.knownFiles = [{ hash: '0'.repeat(32), size: 111 }]
  await window.Vue.nextTick()
  upload.submit()
  upload.add(file('ready تقرير.zip'))
  while (upload.tasks[2].percent < 50) await new Promise((resolve) => setTimeout(resolve, 50))
  upload.tasks[2].pause()
}

export const STATUSES =
  'success uploading paused hashing success success merging queued error offline error ready'.split(' ')
