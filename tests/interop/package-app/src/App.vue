<script setup lang="ts">
import { ElConfigProvider, ElForm, ElFormItem } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import de from 'element-plus/es/locale/lang/de'
import { onMounted, ref } from 'vue'

const files = ref<UploadedFile[]>([{ name: 'old.txt', size: 1536, url: '/old.txt' }])
onMounted(() => {
  document.title = 'Mounted'
})
</script>

<template>
  <ElForm>
    <ElFormItem label="Files">
      <ChunkedUpload v-model="files" action="/api/upload" max-size="2GB" list-type="picture" multiple />
    </ElFormItem>
  </ElForm>
  <ElConfigProvider :locale="de">
    <ChunkedUpload action="/api/upload" :drag="false" />
  </ElConfigProvider>
  <output hidden>{{ JSON.stringify(files) }}</output>
</template>
