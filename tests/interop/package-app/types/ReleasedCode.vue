<!-- Code for release 0.1.0, which must always check. An expected error that does not come fails the check too. -->
<script setup lang="ts">
import {
  ChunkedUpload,
  useChunkedUpload,
  type ChunkedUploadProps,
  type UploadedFile,
  type UploadModel,
  type UseChunkedUploadOptions,
} from 'element-plus-chunked-upload'
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { createApp, h, ref, type Component } from 'vue'

type Instance = InstanceType<typeof ChunkedUpload>

const props = defineProps<ChunkedUploadProps>()
const emit = defineEmits<{ 'update:modelValue': [value: UploadModel] }>()

const one = ref<UploadedFile | null>(null)
const maybe = ref<UploadedFile>()
const many = ref<UploadedFile[]>([])
const either = ref<UploadModel>(props.modelValue ?? null)
const text = ref('')
const declared = ref<Instance>()

const onUpdate = (value: UploadModel): void => {
  either.value = value
}
const isBusy = (): boolean | undefined => declared.value?.busy
const instanceProps: Instance['$props'] = { action: '/', 'onUpdate:modelValue': onUpdate }
onUpdate(instanceProps.modelValue ?? null)
declared.value?.tasks[0]?.pause()
declared.value?.$emit('success', { name: 'a' })
declared.value?.$slots.file?.({ task: declared.value.tasks[0]! })
// @ts-expect-error -- not exposed
declared.value?.abort()

createApp(ChunkedUpload satisfies Component).component('Upload', ChunkedUpload)
h(ChunkedUpload, { modelValue: one.value, 'onUpdate:modelValue': (value) => onUpdate(value) })

const options: UseChunkedUploadOptions = { action: '/', modelValue: many, 'onUpdate:modelValue': onUpdate }
useChunkedUpload(options)
useChunkedUpload(options as Parameters<typeof useChunkedUpload>[0])
useChunkedUpload({ ...props, 'onUpdate:modelValue': (value) => onUpdate(value) })
useChunkedUpload({ action: '/', modelValue: one, 'onUpdate:modelValue': (value) => onUpdate(value) })
useChunkedUpload({ action: '/', modelValue: () => many.value, onSuccess: (file) => file.name })
// @ts-expect-error -- not an algorithm
useChunkedUpload({ action: '/', hashAlgorithm: 'crc' })
// @ts-expect-error -- not an option
useChunkedUpload({ action: '/', maxSise: 1 })
// @ts-expect-error -- no owner
createUploadHandler({ directory: '.' })
</script>

<template>
  <ChunkedUpload v-model="one" action="/" max-size="2GB" @success="text = $event.name" />
  <ChunkedUpload v-model="maybe" action="/" :before-upload="(file) => file.size > 0" />
  <ChunkedUpload v-model="either" action="/" @update:model-value="onUpdate" />
  <ChunkedUpload :model-value="[]" action="/" @update:model-value="(value) => onUpdate(value)" />
  <ChunkedUpload action="/" @update:model-value="onUpdate" />
  <ChunkedUpload v-bind="props" @update:model-value="emit('update:modelValue', $event)" />
  <ChunkedUpload ref="declared" v-model="many" action="/" multiple :disabled="isBusy()">
    <template #tip>Tip</template>
    <template #file="{ task }">
      {{ task.percent.toFixed() }}
      <!-- @vue-expect-error -->
      <b :title="task.percentage" />
    </template>
  </ChunkedUpload>
  <!-- @vue-expect-error -->
  <ChunkedUpload v-model="text" action="/" />
  <!-- @vue-expect-error -->
  <ChunkedUpload :model-value="1" action="/" />
  <!-- @vue-expect-error -->
  <ChunkedUpload action="/" duplicate="ask" />
  <!-- @vue-expect-error -->
  <ChunkedUpload action="/" @error="(error) => error.code === 'nonsense'" />
</template>
