<script setup lang="ts">
import { Plus, UploadFilled } from '@element-plus/icons-vue'
import { ElButton, ElIcon, ElUpload, type UploadInstance, type UploadRequestOptions } from 'element-plus'
import { computed, onMounted, onUpdated, ref } from 'vue'
import type { Limits } from '../composables/settings'
import { describeTypes } from '../composables/type-table'
import { nextMacrotask } from '../core/next-macrotask'
import { useHandlePicker } from './behaviours/useHandlePicker'
import { useView } from './view'

// In files.
const LONG_PICK = 100

const { limits, directory } = defineProps<{ limits: Limits; drag: boolean; directory: boolean }>()
const emit = defineEmits<{ pick: [files: File[]] }>()
const view = useView()
const upload = ref<UploadInstance>()
const input = ref<HTMLInputElement>()

const hint = computed(() => {
  const { t, size } = view.wording
  const { accept, maxSize, minSize, limit, multiple } = limits
  // Cards say "pictures" by themselves.
  const areTypesObvious = view.cards && accept.join() === 'image/*'
  const parts = [
    accept.length && !areTypesObvious && t('hintTypes', { types: describeTypes(accept, view.wording) }),
    minSize && t('hintMinSize', { size: size(minSize) }),
    maxSize < Infinity && t('hintMaxSize', { size: size(maxSize) }),
    multiple && limit > 1 && limit < Infinity && t('hintLimit', { count: limit }),
  ]
  return parts.filter(Boolean).join(' · ')
})

const buttonText = computed(() => view.wording.t(directory ? 'selectFolder' : 'selectFile'))

const batch: File[] = []

/** The files of one pick come one by one, within one macrotask. */
function gather(file: File): void {
  batch.push(file)
  if (batch.length > 1) return
  nextMacrotask(() => emit('pick', batch.splice(0)))
}

/** Stands in for el-upload's request, only to learn of the file. */
function collect({ file }: UploadRequestOptions): Promise<never> {
  gather(file)
  // It never settles, so el-upload has nothing to report.
  return new Promise(() => undefined)
}

/** el-upload asks for the size of every file at once, which would block the page for seconds. */
function takeLongPick(event: Event): void {
  const element = event.target as HTMLInputElement
  if (!element.files || element.files.length <= LONG_PICK) return
  event.stopPropagation()
  for (const file of element.files) gather(file)
  element.value = ''
}

/** el-upload's own list would keep every file in memory. */
function clearElUploadList(): void {
  upload.value?.clearFiles()
}

function adjustElUpload(): void {
  input.value = upload.value?.$el.querySelector('input[type=file]')
  // Its own `directory` prop came with Element Plus 2.13.1.
  input.value?.toggleAttribute('webkitdirectory', directory)
  // It makes its trigger a button, which must not hold another one.
  const trigger = input.value?.parentElement
  if (!trigger?.querySelector('button, a[href]')) return
  for (const name of ['role', 'tabindex', 'aria-disabled']) trigger.removeAttribute(name)
}
onMounted(adjustElUpload)
onUpdated(adjustElUpload)

const needsHandles = computed(() => Boolean(view.props.restoreKey) && !directory)
useHandlePicker(
  () => (needsHandles.value ? input.value : undefined),
  (files) => emit('pick', files),
)

defineExpose({ open: (): void => input.value?.click() })
</script>

<template>
  <ElUpload
    ref="upload"
    class="chunked-upload__picker"
    :accept="limits.accept.join()"
    :multiple="limits.multiple"
    :disabled="view.disabled"
    :drag
    :list-type="view.cards ? 'picture-card' : 'text'"
    :show-file-list="false"
    :before-upload="clearElUploadList"
    :http-request="collect"
    v-bind="{ onChangeCapture: takeLongPick }"
  >
    <slot>
      <div v-if="view.cards" class="chunked-upload__zone" :class="{ 'is-disabled': view.disabled }">
        <ElIcon class="chunked-upload__cloud" aria-hidden="true"><Plus /></ElIcon>
        {{ buttonText }}
      </div>
      <div v-else-if="drag" class="chunked-upload__zone" :class="{ 'is-disabled': view.disabled }">
        <ElIcon class="chunked-upload__cloud" aria-hidden="true"><UploadFilled /></ElIcon>
        <div>
          {{ view.wording.t('dropHere') }}<em>{{ view.wording.t('clickToUpload') }}</em>
        </div>
        <div v-if="hint" class="chunked-upload__hint">
          <bdi>{{ hint }}</bdi>
        </div>
      </div>
      <ElButton v-else :disabled="view.disabled" :icon="UploadFilled">
        {{ buttonText }}
      </ElButton>
    </slot>
    <template #tip>
      <div v-if="hint && !drag && !$slots.default" class="chunked-upload__tip">
        <bdi>{{ hint }}</bdi>
      </div>
    </template>
  </ElUpload>
</template>
