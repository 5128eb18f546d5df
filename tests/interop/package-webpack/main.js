import { ChunkedUpload } from 'element-plus-chunked-upload'
import { createApp, h, ref } from 'vue'

const refusals = { 'false.bin': false, 'text.bin': 'Not this one' }

function refusalOf(file) {
  if (file.name === 'throw.bin') throw new Error('Not that one')
  return refusals[file.name]
}

const hooks = {
  plain: refusalOf,
  async async(file) {
    await new Promise((resolve) => setTimeout(resolve))
    return refusalOf(file)
  },
  async data(file, { data }) {
    await new Promise((resolve) => setTimeout(resolve))
    data.key = file.name
    return refusalOf(file)
  },
}

window.mount = ({ hook }) => {
  const files = ref([])
  const props = {
    action: '/api/upload',
    multiple: true,
    data: { key: 'none' },
    beforeUpload: hooks[hook],
    'onUpdate:modelValue': (value) => {
      files.value = value
    },
  }
  window.state = {
    get model() {
      return files.value
    },
  }
  createApp({ render: () => h(ChunkedUpload, { ...props, modelValue: files.value }) }).mount('#app')
}
