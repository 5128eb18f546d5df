<script setup lang="ts">
import { Download } from '@element-plus/icons-vue'
import { ElButton } from 'element-plus'

defineProps<{ href: string }>()
</script>

<template>
  <ElButton tag="a" text circle :disabled="false" :icon="Download" :href target="_blank" rel="noopener" />
</template>
