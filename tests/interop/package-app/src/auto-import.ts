import { createApp } from 'vue'
import AutoImported from './AutoImported.vue'

createApp(AutoImported).mount('#app')
