<script setup lang="ts">
import { Plus, UploadFilled } from '@element-plus/icons-vue'
import {
  ElButton,
  ElIcon,
  ElUpload,
  useNamespace,
  type UploadFile,
  type UploadInstance,
  type UploadRequestOptions,
} from 'element-plus'
import { computed, onMounted, onUpdated, ref } from 'vue'
import { configureInput, usesHandlePicker, type PickerOptions } from '../composables/picking/open-picker'
import type { Limits } from '../composables/settings'
import { describeTypes } from '../composables/type-table'
import { nextMacrotask } from '../core/next-macrotask'
import { useView } from './view'

// In files.
const LONG_PICK = 100

const { limits, options, showsLimits } = defineProps<{
  limits: Limits
  options: PickerOptions
  drag: boolean
  isHidden: boolean
  showsLimits: boolean
}>()
const emit = defineEmits<{ pick: [files: File[]]; open: [] }>()
defineSlots<{ trigger?(): unknown; beside?(): unknown }>()
const view = useView()
const upload = ref<UploadInstance>()
// Only the look of el-upload's dragger is used. The dragger itself would take every drag, also the app's own.
const draggerClass = useNamespace('upload').b('dragger')

const hint = computed(() => {
  if (!showsLimits) return ''
  const { t, size } = view.wording
  const { accept, maxSize, minSize, maxTotalSize, limit, multiple } = limits
  // Cards say "pictures" by themselves.
  const areTypesObvious = view.cards && accept.join() === 'image/*'
  const parts = [
    accept.length && !areTypesObvious && t('hintTypes', { types: describeTypes(accept, view.wording) }),
    minSize && t('hintMinSize', { size: size(minSize) }),
    maxSize < Infinity && t('hintMaxSize', { size: size(maxSize) }),
    maxTotalSize < Infinity && t('hintTotalSize', { size: size(maxTotalSize) }),
    multiple && limit > 1 && limit < Infinity && t('hintLimit', { count: limit }),
  ]
  return parts.filter(Boolean).join(' · ')
})

const buttonText = computed(() => view.wording.t(options.directory ? 'selectFolder' : 'selectFile'))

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

/** For cards, el-upload makes a URL for each file, which would keep that file in memory too. */
function revokeElUploadUrl({ url }: UploadFile): void {
  if (url) URL.revokeObjectURL(url)
}

function preferHandlePicker(event: Event): void {
  if (!usesHandlePicker(options)) return
  event.preventDefault()
  emit('open')
}

function adjustElUpload(): void {
  const input: HTMLInputElement | null = upload.value?.$el.querySelector('input[type=file]')
  if (!input) return
  // It has no `capture` prop, and its `directory` came with Element Plus 2.13.1.
  configureInput(input, options)
  input.addEventListener('click', preferHandlePicker)
  // It makes its trigger a button, which must not hold another one.
  const trigger = input.parentElement
  if (!trigger?.querySelector('button, a[href]')) return
  for (const name of ['role', 'tabindex', 'aria-disabled']) trigger.removeAttribute(name)
}
onMounted(adjustElUpload)
onUpdated(adjustElUpload)
</script>

<template>
  <ElUpload
    v-show="!isHidden || $slots.beside"
    ref="upload"
    class="chunked-upload__picker"
    :class="{ 'has-zone': drag, 'has-beside': $slots.beside, 'has-hidden-trigger': isHidden }"
    :accept="limits.accept.join()"
    :multiple="limits.multiple"
    :disabled="view.disabled"
    :list-type="view.cards ? 'picture-card' : 'text'"
    :show-file-list="false"
    :before-upload="clearElUploadList"
    :http-request="collect"
    :on-change="revokeElUploadUrl"
    v-bind="{ onChangeCapture: takeLongPick }"
  >
    <div v-if="drag" :class="draggerClass">
      <slot name="trigger">
        <div class="chunked-upload__zone" :class="{ 'is-disabled': view.disabled }">
          <ElIcon class="chunked-upload__cloud" aria-hidden="true"><UploadFilled /></ElIcon>
          <div>
            {{ view.wording.t('dropHere') }}<em>{{ view.wording.t('clickToUpload') }}</em>
          </div>
          <div v-if="hint" class="chunked-upload__hint">
            <bdi>{{ hint }}</bdi>
          </div>
        </div>
      </slot>
    </div>
    <slot v-else name="trigger">
      <div v-if="view.cards" class="chunked-upload__zone" :class="{ 'is-disabled': view.disabled }">
        <ElIcon class="chunked-upload__cloud" aria-hidden="true"><Plus /></ElIcon>
        <span>{{ buttonText }}</span>
      </div>
      <ElButton v-else :disabled="view.disabled" :icon="UploadFilled">
        {{ buttonText }}
      </ElButton>
    </slot>
    <template #tip>
      <slot name="beside" />
      <div v-if="hint && !drag && !$slots.trigger" class="chunked-upload__tip">
        <bdi>{{ hint }}</bdi>
      </div>
    </template>
  </ElUpload>
</template>
