<script setup lang="ts">
import { ElButton } from 'element-plus'
import type { Component } from 'vue'

defineProps<{ icon: Component; label: string }>()
</script>

<template>
  <ElButton text circle :disabled="false" :icon :title="label" :aria-label="label" />
</template>
