// Only a field with thumbnails or a `preview` listener fetches this module.
export { default as FileViewer } from './FileViewer.vue'
export { default as VideoFrame } from './VideoFrame.vue'
