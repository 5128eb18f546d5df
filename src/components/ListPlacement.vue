<script setup lang="ts">
defineProps<{ isListFirst: boolean }>()
defineSlots<{ default(): unknown; list(): unknown }>()
</script>

<template>
  <slot v-if="isListFirst" name="list" />
  <slot />
  <slot v-if="!isListFirst" name="list" />
</template>
