import 'element-plus/es/components/form/style/css'
import 'element-plus/es/components/form-item/style/css'
import 'element-plus-chunked-upload/style'
import { createApp } from 'vue'
import App from './App.vue'

createApp(App).mount('#app')
