<!-- The type of the value follows the format. `ChunkedUpload` is the global component here. -->
<script setup lang="ts">
import { ChunkedUpload as plugin, useChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import axios from 'axios'
import { createApp, reactive, ref } from 'vue'

const form = reactive({
  url: '',
  joined: '',
  urls: [] as string[],
  optional: undefined as string | undefined,
})
const nullable = ref<string | null>(null)
const mixed = ref<(UploadedFile | string)[]>([])
const object = ref<UploadedFile | null>(null)
const url = ref('')
const onUrl = (value: string): unknown => value
const onUrls = (value: string[]): unknown => value

createApp({}).use(plugin).use(plugin, { action: '/', axios: axios.create(), valueFormat: 'url' })
// @ts-expect-error -- not a format
createApp({}).use(plugin, { valueFormat: 'text' })

useChunkedUpload({ valueFormat: 'url', modelValue: url, 'onUpdate:modelValue': (value) => onUrl(value) })
useChunkedUpload({ valueFormat: 'url', modelValue: () => form.urls, 'onUpdate:modelValue': onUrls })
useChunkedUpload({ modelValue: mixed, multiple: true })
// @ts-expect-error -- an object would be written to it
useChunkedUpload({ modelValue: url })
// @ts-expect-error -- a string would be written to it
useChunkedUpload({ valueFormat: 'url', modelValue: object })
</script>

<template>
  <ChunkedUpload v-model="form.url" value-format="url" @update:model-value="onUrl" />
  <ChunkedUpload v-model="form.optional" value-format="url" @update:model-value="onUrl" />
  <ChunkedUpload v-model="nullable" value-format="url" />
  <ChunkedUpload v-model="form.urls" value-format="url" multiple @update:model-value="onUrls" />
  <ChunkedUpload v-model="form.joined" value-format="url" multiple separator="," />
  <ChunkedUpload v-model="mixed" multiple />
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="form.urls" multiple />
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="object" value-format="url" />
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="form.url" value-format="url" @update:model-value="onUrls" />
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="form.url" value-format="url" duplicate="ask" />
  <!-- @vue-expect-error -->
  <ChunkedUpload value-format="text" />
</template>
