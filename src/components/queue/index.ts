// One download for all that a list of several files needs, made before the network can fail.
export { columnsOf } from './columns'
export { default as ListSummary } from './ListSummary.vue'
export { default as ListWindow } from './ListWindow'
