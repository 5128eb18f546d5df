<!-- A project of its own, since the declaration holds for all of one. -->
<script setup lang="ts">
import { ChunkedUpload, useChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { h, ref } from 'vue'

const url = ref('')
const object = ref<UploadedFile | null>(null)

h(ChunkedUpload, { modelValue: url.value })
useChunkedUpload({ modelValue: url, 'onUpdate:modelValue': (value) => value.trim() })
useChunkedUpload({ modelValue: object, valueFormat: 'object' })
// @ts-expect-error -- a string would be written to it
useChunkedUpload({ modelValue: object })
</script>

<template>
  <ChunkedUpload v-model="url" @update:model-value="$event.trim()" />
  <ChunkedUpload v-model="object" value-format="object" />
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="object" />
</template>
