<script setup lang="ts">
import { ElButton, ElDialog } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { computed, ref } from 'vue'

/** What the server's `onComplete` returns. */
interface Report {
  imported: number
}

const emit = defineEmits<{ imported: [report: Report] }>()

const isOpen = ref(false)
const upload = ref<InstanceType<typeof ChunkedUpload>>()
const report = ref<Report>()
const canStart = computed(() => upload.value?.tasks.some(({ status }) => status === 'ready'))

function showReport(file: UploadedFile): void {
  report.value = (file.response as { result: Report }).result
  emit('imported', report.value)
}

function reset(): void {
  upload.value?.clear()
  report.value = undefined
}
</script>

<template>
  <ElButton @click="isOpen = true">Import users</ElButton>
  <ElDialog v-model="isOpen" title="Import users" width="min(480px, 94vw)" append-to-body @close="reset">
    <ChunkedUpload
      ref="upload"
      action="/api/import"
      accept=".csv"
      duplicate="allow"
      :auto-upload="false"
      @add="report = undefined"
      @success="showReport"
    />
    <p v-if="report" role="alert">Users imported: {{ report.imported }}</p>
    <template #footer>
      <ElButton @click="isOpen = false">Close</ElButton>
      <ElButton type="primary" :disabled="!canStart" :loading="upload?.busy" @click="upload?.submit()">
        Import
      </ElButton>
    </template>
  </ElDialog>
</template>
