export { default as ListSorter } from './ListSorter'
export { default as SortHandle } from './SortHandle.vue'
