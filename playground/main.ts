import ElementPlus from 'element-plus'
import 'element-plus/dist/index.css'
import 'element-plus/theme-chalk/dark/css-vars.css'
import 'element-plus-chunked-upload/style.css'
import { createApp } from 'vue'
import App from './App.vue'
import './page/page.css'

createApp(App).use(ElementPlus).mount('#app')
