import 'element-plus-chunked-upload/style'
import { createUniversalApp } from './universal'

createUniversalApp().mount('#app')
