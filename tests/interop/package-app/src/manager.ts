import { createUploadManager } from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style'
import { createApp } from 'vue'
import Drive from './Drive.vue'

createApp(Drive)
  .use(createUploadManager({ action: '/api/upload', user: 'ann', restoreKey: 'drive' }))
  .mount('#app')
