import { createUploadManager, UploadPanel } from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style'
import { createApp, ref } from 'vue'

// Each pick is held back until the browser has made its File objects, which no uploader can speed up.
function hold(event) {
  if (!event.isTrusted) return
  const input = event.target
  event.stopPropagation()
  window.release = () => {
    window.release = undefined
    input.dispatchEvent(new Event('change'))
    // DevTools holds on to the input, and so would to its files.
    input.value = ''
  }
}
document.addEventListener('change', hold, { capture: true })

// With `restoreKey` the manager would open this picker, which no script can answer.
window.showOpenFilePicker = undefined

window.prepare = ({ directory, ...options }) => {
  const user = ref('ann')
  const manager = createUploadManager({ action: '/api/upload', user, ...options })
  createApp(UploadPanel).use(manager).mount('#app')
  const pick = { data: { folder: 'photos' }, label: 'Photos', directory }
  document.querySelector('button').addEventListener('click', () => manager.open(pick))
  Object.assign(window, { manager, user })
}
