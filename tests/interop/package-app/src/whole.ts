import ElementPlus from 'element-plus'
import 'element-plus/dist/index.css'
import 'element-plus-chunked-upload/style.css'
import { createApp } from 'vue'
import App from './App.vue'

createApp(App).use(ElementPlus).mount('#app')
