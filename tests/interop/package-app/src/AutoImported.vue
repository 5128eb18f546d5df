<script setup lang="ts">
import { ref } from 'vue'

const files = ref([])
</script>

<template>
  <chunked-upload v-model="files" action="/api/upload" multiple />
  <output hidden>{{ JSON.stringify(files) }}</output>
</template>
