import ElementPlus from 'element-plus'
import 'element-plus/dist/index.css'
import 'element-plus/theme-chalk/dark/css-vars.css'
import 'element-plus-chunked-upload/style.css'
import { createApp } from 'vue'
import { createRouter, createWebHashHistory } from 'vue-router'
import { loadSession } from './api'
import DriveApp from './DriveApp.vue'
import FilesPage from './FilesPage.vue'
import StoragePage from './StoragePage.vue'
import { uploads } from './uploads'
import './drive.css'

const router = createRouter({
  history: createWebHashHistory(),
  routes: [
    { path: '/', component: FilesPage, props: ({ query }) => ({ folder: String(query.folder ?? '') }) },
    { path: '/storage', component: StoragePage },
  ],
})

await loadSession()
createApp(DriveApp).use(ElementPlus).use(router).use(uploads).mount('#app')
