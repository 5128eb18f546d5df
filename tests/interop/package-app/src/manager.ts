import { createUploadManager } from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style'
import { createApp } from 'vue'
import DrivePage from './DrivePage.vue'

createApp(DrivePage)
  .use(createUploadManager({ action: '/api/upload', user: 'ann', restoreKey: 'drive' }))
  .mount('#app')
