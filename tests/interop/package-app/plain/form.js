// A form with no build step of its own. `window.app` is its state.
window.mountForm = ({ createApp, reactive, ref }, ElementPlus, { ChunkedUpload, nativeTransport }) => {
  const model = reactive({ urls: [] })
  const state = { model, renders: ref(0), form: ref(), item: ref(), upload: ref(), props: ref({}) }
  const template = `
    <el-form ref="form" :model="model" :data-renders="renders">
      <el-form-item ref="item" label="Files" prop="urls">
        <chunked-upload ref="upload" v-model="model.urls" multiple block-submit v-bind="props"
          :transport="nativeTransport({ url: '/api/upload' })" :data="{ renders }" />
      </el-form-item>
    </el-form>`
  window.ElementPlus = ElementPlus
  window.app = createApp({ setup: () => ({ ...state, nativeTransport }), template })
    .use(ElementPlus.default)
    .use(ChunkedUpload, { valueFormat: 'url', chunkSize: '1MB' })
    .mount('#app')
}
