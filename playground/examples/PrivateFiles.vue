<script setup lang="ts">
import axios from 'axios'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const files = ref<UploadedFile[]>([])
const visits = ref(0)

async function signedLink({ id }: UploadedFile): Promise<string> {
  return (await axios.get('/api/link', { params: { id } })).data.url
}

function reopen(): void {
  files.value = files.value.map(({ id, name }) => ({ id, name }))
  visits.value++
}
</script>

<template>
  <ChunkedUpload
    :key="visits"
    v-model="files"
    action="/api/upload"
    list-type="picture"
    multiple
    :resolve-url="signedLink"
  />
  <div><el-button :disabled="!files.length" @click="reopen">Reopen with only ids and names</el-button></div>
</template>
