<script setup lang="ts">
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { reactive, ref } from 'vue'

const files = ref<UploadedFile[]>([])
const upload = ref<InstanceType<typeof ChunkedUpload>>()
const options = reactive({ pictures: true, directory: false, skipSystemFiles: true, autoUpload: true })
</script>

<template>
  <el-space wrap :size="[20, 0]">
    <el-checkbox v-model="options.pictures">Thumbnails</el-checkbox>
    <el-checkbox v-model="options.directory">Folders</el-checkbox>
    <el-checkbox v-model="options.skipSystemFiles" :disabled="!options.directory"
      >Skip system files</el-checkbox
    >
    <el-checkbox v-model="options.autoUpload">Start at once</el-checkbox>
  </el-space>
  <ChunkedUpload
    ref="upload"
    v-model="files"
    action="/api/upload"
    multiple
    sortable
    :list-type="options.pictures ? 'picture' : 'text'"
    :directory="options.directory"
    :skip-system-files="options.skipSystemFiles"
    :auto-upload="options.autoUpload"
  />
  <div v-if="upload?.tasks.length">
    <el-button
      v-if="upload.tasks.some(({ status }) => status === 'ready')"
      type="primary"
      @click="upload.submit()"
      >Start</el-button
    >
    <el-button @click="upload.clear()">Clear</el-button>
  </div>
</template>
