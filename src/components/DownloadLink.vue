<script setup lang="ts">
import { ElButton } from 'element-plus'
import { Download } from './icons'

defineProps<{ href: string }>()
</script>

<template>
  <ElButton tag="a" text circle :disabled="false" :icon="Download" :href target="_blank" rel="noopener" />
</template>
