<!-- Only type-checked. An expected error that does not come fails the check too. -->
<script setup lang="ts">
import { ChunkedUpload, useChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { ref, useTemplateRef } from 'vue'

const one = ref<UploadedFile | null>(null)
const many = ref<UploadedFile[]>([])
const text = ref('')
const upload = useTemplateRef('upload')
const declared = ref<InstanceType<typeof ChunkedUpload>>()

const isBusy = (): boolean | undefined => upload.value?.busy || declared.value?.busy
// @ts-expect-error -- not exposed
upload.value?.abort()
// @ts-expect-error -- not an algorithm
useChunkedUpload({ action: '/', hashAlgorithm: 'crc' })
// @ts-expect-error -- no owner
createUploadHandler({ directory: '.' })
</script>

<template>
  <ChunkedUpload ref="upload" v-model="one" action="/" max-size="2GB" @success="text = $event.name" />
  <ChunkedUpload ref="declared" v-model="many" action="/" multiple :disabled="isBusy()">
    <template #file="{ task }">
      {{ task.percent.toFixed() }}
      <!-- @vue-expect-error -->
      <b :title="task.percentage" />
    </template>
  </ChunkedUpload>
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="text" action="/" />
  <!-- @vue-expect-error -->
  <ChunkedUpload action="/" duplicate="ask" />
  <!-- @vue-expect-error -->
  <ChunkedUpload action="/" @error="(error) => error.code === 'nonsense'" />
</template>
