<script setup lang="ts">
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const files = ref<UploadedFile[]>([])
const duplicate = ref<'confirm' | 'skip' | 'allow'>('confirm')
const upload = ref<InstanceType<typeof ChunkedUpload>>()

function addTwins(): void {
  const content = `Written at ${Date.now()}\n`.repeat(50_000)
  upload.value?.add([new File([content], 'report.txt'), new File([content], 'report-final.txt')])
}
</script>

<template>
  <el-space wrap>
    <el-segmented v-model="duplicate" :options="['confirm', 'skip', 'allow']" aria-label="duplicate" />
    <el-button @click="addTwins">Add two equal files</el-button>
  </el-space>
  <ChunkedUpload ref="upload" v-model="files" action="/api/upload" multiple :duplicate />
</template>
