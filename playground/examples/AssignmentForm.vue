<script setup lang="ts">
import { ElMessage } from 'element-plus'
import { ChunkedUpload, useSubmissionGuard, type UploadedFile } from 'element-plus-chunked-upload'
import { onMounted, ref } from 'vue'

const answer = ref('')
const file = ref<UploadedFile | null>(null)
const upload = ref<InstanceType<typeof ChunkedUpload>>()
const sending = ref(false)
const record = ref<{ submitted: string[]; attemptsLeft: number }>()
const guard = useSubmissionGuard({ known: () => record.value?.submitted })

async function call(method: string, body?: object): Promise<void> {
  const response = await fetch('/api/assignment', { method, body: JSON.stringify(body) })
  if (response.ok) record.value = await response.json()
  else ElMessage.error((await response.json()).message)
}

async function submit(): Promise<void> {
  sending.value = true
  try {
    const hash = await guard.check({ fields: { answer: answer.value }, files: { file: file.value } })
    if (hash) await call('POST', { answer: answer.value, fileId: file.value?.id })
  } finally {
    sending.value = false
  }
}

onMounted(() => call('GET'))
</script>

<template>
  <el-form label-position="top" :disabled="!record?.attemptsLeft">
    <el-form-item label="Answer">
      <el-input v-model="answer" type="textarea" />
    </el-form-item>
    <el-form-item label="File">
      <!-- The guard asks about the whole form, so the file alone needs no question. -->
      <ChunkedUpload ref="upload" v-model="file" action="/api/upload" duplicate="allow" :drag="false" />
    </el-form-item>
  </el-form>
  <el-space v-if="record" wrap>
    <el-button
      v-if="record.attemptsLeft"
      type="primary"
      :disabled="upload?.busy"
      :loading="sending"
      @click="submit"
      >Submit</el-button
    >
    <el-button v-else @click="call('DELETE')">Start over</el-button>
    <span role="status">Attempts left: {{ record.attemptsLeft }}</span>
  </el-space>
  <pre v-if="record?.submitted.length" aria-label="Earlier submissions">{{
    record.submitted.join('\n')
  }}</pre>
</template>
