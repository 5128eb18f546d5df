<script setup lang="ts">
// The panel lies in the body, where no transform or overflow of the app's layout reaches it.
import { useLocale } from 'element-plus'
import { onActivated, onDeactivated, onMounted, shallowRef, watch, watchEffect } from 'vue'
import type { RowSlots } from '../../components/slots'
import { injectManager } from '../injection'
import { layoutOf } from './layout'
import { addStyles } from './styles'
import UserPanel from './UserPanel.vue'

defineOptions({ inheritAttrs: false })
defineSlots<RowSlots>()

const { manager, state } = injectManager()
const { lang } = useLocale()

// False on a server, while the page hydrates, and in a layout that `<KeepAlive>` has put away.
const isOnPage = shallowRef(false)
onMounted(() => {
  addStyles()
  isOnPage.value = true
})
onActivated(() => {
  isOnPage.value = true
})
onDeactivated(() => {
  isOnPage.value = false
})

watchEffect(() => {
  if (isOnPage.value) state.panelLanguage.value = lang.value
})

// Each user gets new components, so that nothing of the last one is left.
const userKey = shallowRef(0)
watch(
  state.uploads,
  () => {
    userKey.value++
  },
  { flush: 'sync' },
)
</script>

<template>
  <Teleport v-if="isOnPage" to="body">
    <UserPanel
      :key="userKey"
      :uploads="state.uploads.value"
      :shared="state"
      :layout="layoutOf(manager)"
      :root-attributes="{ ...$attrs }"
      :row-slots="{ ...$slots }"
    />
  </Teleport>
</template>
