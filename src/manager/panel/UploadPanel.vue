<script setup lang="ts">
import { useLocale } from 'element-plus'
import { watchEffect } from 'vue'
import type { RowSlots } from '../../components/slots'
import { injectManager } from '../injection'

defineSlots<RowSlots>()
const { state } = injectManager()
const { lang } = useLocale()
watchEffect(() => {
  state.panelLanguage.value = lang.value
})
</script>

<template>
  <div v-if="state.uploads.value.list.size" class="chunked-upload-panel" />
</template>
