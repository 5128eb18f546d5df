<script setup lang="ts">
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const user = 'demo'
const order = 42
const files = ref<UploadedFile[]>([])
</script>

<template>
  <ChunkedUpload v-model="files" action="/api/upload" multiple :restore-key="`${user}:order:${order}`" />
</template>
