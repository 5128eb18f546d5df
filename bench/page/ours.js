import { ChunkedUpload } from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style'
import { createApp, h, ref, watch } from 'vue'

/** The component with its default props, unless `compress` is given. It is done when `v-model` has every file. */
export function ours({ count, compress }) {
  const multiple = count > 1
  const model = ref(multiple ? [] : null)
  return new Promise((resolve, reject) => {
    const props = {
      action: '/api/upload',
      multiple,
      compress,
      onError: reject,
      'onUpdate:modelValue': (value) => {
        model.value = value
      },
    }
    createApp({ render: () => h(ChunkedUpload, { ...props, modelValue: model.value }) }).mount('#app')
    watch(
      model,
      (value) =>
        (!multiple || value.length === count) &&
        resolve([value].flat().map(({ url, hash }) => ({ url, hash }))),
    )
  })
}
