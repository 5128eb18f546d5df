// The page that browser tests drive. Code in `page.evaluate` finds all that it needs on `window`.
import axios from 'axios'
import * as ElementPlus from 'element-plus'
import * as lib from 'element-plus-chunked-upload'
import 'element-plus-chunked-upload/style.css'
import 'element-plus/dist/index.css'
import 'element-plus/theme-chalk/dark/css-vars.css'
import * as Vue from 'vue'

const recipeModules = import.meta.glob(['../../../docs/recipes/*.ts', '!**/ali-oss.ts'], { eager: true })
const recipes = Object.assign({}, ...Object.values(recipeModules))
const state = Vue.reactive({ model: null, props: {}, shown: true })
const events = []
const upload = Vue.shallowRef()

function mountApp(root) {
  Vue.createApp(root).use(ElementPlus.default).component('ChunkedUpload', lib.ChunkedUpload).mount('#app')
}

/** One component, with `state.model` as its `v-model` and `state.props` as its props. */
function mount({ modelValue, ...props } = {}) {
  state.props = Vue.shallowReactive({ action: props.transport ? undefined : '/api/upload', ...props })
  state.model = modelValue ?? (props.multiple || props.directory ? [] : null)
  const listeners = {
    'onUpdate:modelValue': (value) => {
      state.model = value
    },
    onSuccess: (file) => events.push({ type: 'success', name: file.name }),
    onRemove: (file) => events.push({ type: 'remove', name: file.name }),
    onProgress: ({ name, loaded }) => events.push({ type: 'progress', name, loaded }),
    onDuplicate: ({ name }, original) => events.push({ type: 'duplicate', name, original }),
    onError: ({ code, message, status }, { name }) =>
      events.push({ type: 'error', name, code, message, status }),
  }
  const render = () =>
    state.shown &&
    Vue.h(lib.ChunkedUpload, { ...listeners, ...state.props, modelValue: state.model, ref: upload })
  mountApp({ render })
}

Object.assign(window, { axios, ElementPlus, lib, recipes, Vue, state, events, upload, mount, mountApp })

/** Its SDK is large, and would slow down every test's page. */
window.loadAliOssRecipe = async () => Object.assign(recipes, await import('../../../docs/recipes/ali-oss'))

const componentRecipes = import.meta.glob('../../../docs/recipes/*.vue', { import: 'default' })

/** Gives the component in `docs/recipes/<name>.vue`. Only the tests that ask for one pay for its code. */
window.loadRecipe = (name) => {
  const load = componentRecipes[`../../../docs/recipes/${name}.vue`]
  if (!load) throw new Error(`There is no docs/recipes/${name}.vue`)
  return load()
}

/** Another copy of axios, such as an app may have. */
window.loadAxios = async (version) => {
  const copies = {
    0.21: () => import('axios-0.21'),
    0.27: () => import('axios-0.27'),
    1.2: () => import('axios-1.2'),
  }
  return version in copies ? (await copies[version]()).default : axios
}

/** For the tests of an app with pages and stores. */
window.loadAppLibraries = async () => ({ ...(await import('vue-router')), ...(await import('pinia')) })
