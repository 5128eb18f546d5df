// What shows or fetches a file's content.
export { default as ResolvedDownload } from './ResolvedDownload.vue'
export { default as TaskThumbnail } from './TaskThumbnail.vue'
