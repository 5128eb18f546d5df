<script setup lang="ts">
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'
import { sampleFiles } from '../page/sample-files'

const files = ref<UploadedFile[]>([])
const upload = ref<InstanceType<typeof ChunkedUpload>>()
const listType = ref<'text' | 'picture' | 'picture-card'>('picture-card')
const readonly = ref(false)

async function addSamples(): Promise<void> {
  upload.value?.add(await sampleFiles())
}
</script>

<template>
  <el-space wrap :size="[20, 8]">
    <el-button :disabled="readonly" @click="addSamples">Add sample files</el-button>
    <el-radio-group v-model="listType" aria-label="List type">
      <el-radio value="text">Rows</el-radio>
      <el-radio value="picture">Thumbnails</el-radio>
      <el-radio value="picture-card">Cards</el-radio>
    </el-radio-group>
    <el-checkbox v-model="readonly">Read-only</el-checkbox>
  </el-space>
  <ChunkedUpload
    ref="upload"
    v-model="files"
    action="/api/upload"
    multiple
    duplicate="allow"
    :list-type
    :readonly
  />
</template>
