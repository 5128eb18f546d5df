import * as ElementPlus from 'element-plus'
import { ChunkedUpload, nativeTransport } from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style'
import * as Vue from 'vue'
import './form.js'

window.mountForm(Vue, ElementPlus, { ChunkedUpload, nativeTransport })
