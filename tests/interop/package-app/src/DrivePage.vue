<script setup lang="ts">
import { useUploadManager, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const uploads = useUploadManager()
const stored = ref<UploadedFile[]>([])
uploads.onSuccess((file) => stored.value.push(file))

function add(event: Event): void {
  uploads.add((event.target as HTMLInputElement).files, { data: { folder: 7 }, label: 'Reports' })
}
</script>

<template>
  <input type="file" @change="add" />
  <output>{{ stored }}</output>
  <UploadPanel>
    <template #file-extra="{ task, index }">Row {{ index + 1 }} for {{ task.label }}</template>
  </UploadPanel>
</template>
