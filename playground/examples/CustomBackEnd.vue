<script setup lang="ts">
import { ChunkedUpload, defineTransport, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const transport = defineTransport({
  chunkSize: '5MB',
  async check({ file, request }) {
    const params = { hash: await file.hash() }
    const { data } = await request({ method: 'GET', url: '/api/custom/parts', params })
    return { uploaded: data.data }
  },
  async sendChunk({ file, chunk, request }) {
    const params = { hash: await file.hash(), seq: chunk.index }
    await request({ method: 'PUT', url: '/api/custom/part', params, data: chunk.blob })
  },
  async merge({ file, chunkCount, request }) {
    const params = { hash: await file.hash(), count: chunkCount }
    const { data } = await request({ url: '/api/custom/merge', params })
    return { url: data.data.url, response: data }
  },
})

const file = ref<UploadedFile | null>(null)
</script>

<template>
  <ChunkedUpload v-model="file" :transport />
  <pre v-if="file" aria-label="v-model">{{ file }}</pre>
</template>
