<script setup lang="ts">
import { FolderOpened, Picture, Upload } from '@element-plus/icons-vue'
import { ElMessage } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const upload = ref<InstanceType<typeof ChunkedUpload>>()
const files = ref<UploadedFile[]>([])
const cover = ref<UploadedFile | null>(null)
</script>

<template>
  <el-space wrap>
    <ChunkedUpload
      ref="upload"
      v-model="files"
      action="/api/upload"
      drop-folders
      :show-file-list="false"
      @complete="({ succeeded }) => ElMessage(`Files uploaded: ${succeeded.length}`)"
    >
      <template #trigger><el-button :icon="Upload">Files</el-button></template>
    </ChunkedUpload>
    <el-button :icon="FolderOpened" @click="upload?.open({ directory: true })">Folder</el-button>
    <ChunkedUpload v-model="cover" action="/api/upload" accept="image/*" :show-file-list="false">
      <template #trigger><el-button :icon="Picture">Cover</el-button></template>
    </ChunkedUpload>
    <span v-if="upload?.busy">Uploading…</span>
  </el-space>
  <pre aria-label="v-model">{{
    { files: files.map((file) => file.path ?? file.name), cover: cover?.name }
  }}</pre>
</template>
