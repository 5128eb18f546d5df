<script setup lang="ts">
import { useChunkedUpload } from 'element-plus-chunked-upload'

const { tasks, add } = useChunkedUpload({ action: '/api/upload', multiple: true, duplicate: 'allow' })

function pick(event: Event): void {
  const input = event.target as HTMLInputElement
  add(input.files)
  input.value = ''
}
</script>

<template>
  <input type="file" multiple aria-label="Files" @change="pick" />
  <div v-for="task in tasks" :key="task.id">
    <a :href="task.result?.url">{{ task.name }}</a>
    <progress :value="task.percent" max="100" :aria-label="task.name" />
    {{ task.error?.message ?? task.status }}
    <button v-if="task.status === 'uploading'" @click="task.pause()">Pause</button>
    <button v-if="task.status === 'paused'" @click="task.resume()">Resume</button>
    <button v-if="task.status === 'error'" @click="task.retry()">Retry</button>
    <button @click="task.cancel()">Remove</button>
  </div>
</template>
