<script setup lang="ts">
import { useFormDisabled, useFormSize } from 'element-plus'
import { computed, onMounted, provide, reactive, ref, toRefs } from 'vue'
import { parseDuplicateMode, parseLimits } from '../composables/settings'
import type { UploadModel } from '../composables/options'
import { useChunkedUpload } from '../composables/useChunkedUpload'
import { useWording } from '../composables/useWording'
import type { UploadError } from '../core/error'
import type { KnownFile, UploadedFile, UploadTask } from '../core/types'
import { useDropAndPaste } from './behaviours/useDropAndPaste'
import { useFocusKeeper } from './behaviours/useFocusKeeper'
import { useFormField } from './behaviours/useFormField'
import { useNotices } from './behaviours/useNotices'
import { useTheme } from './behaviours/useTheme'
import FilePicker from './FilePicker.vue'
import ListSummary from './ListSummary.vue'
import type { ChunkedUploadProps } from './props'
import TaskList from './TaskList.vue'
import TaskRow from './TaskRow.vue'
import { VIEW } from './view'

const props = withDefaults(defineProps<ChunkedUploadProps>(), {
  drag: true,
  autoUpload: true,
  // Not false, which would override the form's.
  disabled: undefined,
})
const emit = defineEmits<{
  'update:modelValue': [value: UploadModel]
  success: [file: UploadedFile]
  error: [error: UploadError, task: UploadTask]
  progress: [task: UploadTask]
  duplicate: [task: UploadTask, original: KnownFile]
  remove: [file: UploadedFile]
}>()
defineSlots<{
  /** What opens the file picker. */
  default?(): unknown
  /** Text under it. */
  tip?(): unknown
  /** One row. */
  file?(props: { task: UploadTask }): unknown
}>()

// Not `useTemplateRef`: in a built library, it makes early Vue 3.5 warn on each render.
const root = ref<HTMLElement | null>(null)
const picker = ref<InstanceType<typeof FilePicker>>()
const isDisabled = useFormDisabled()
const size = useFormSize()
const theme = useTheme()
const wording = useWording(() => props.locale)
const limits = computed(() => parseLimits(props))
const { announcement, skipped, announce, noteSkipped, clearSkipped } = useNotices(wording)

const upload = useChunkedUpload({
  ...toRefs(props),
  modelValue: () => props.modelValue,
  disabled: isDisabled,
  'onUpdate:modelValue': (value) => emit('update:modelValue', value),
  onProgress: (task) => emit('progress', task),
  onSuccess(file) {
    announce(wording().t('announceSuccess', { name: file.name }))
    emit('success', file)
  },
  onError(error, task) {
    announce(error.message)
    emit('error', error, task)
  },
  onDuplicate(task, original) {
    if (parseDuplicateMode(props.duplicate) === 'skip') noteSkipped(task.name)
    emit('duplicate', task, original)
  },
  onRemove(file) {
    announce(wording().t('announceRemoved', { name: file.name }))
    emit('remove', file)
  },
})
const { tasks, busy, submit, clear } = upload

function add(files: Parameters<typeof upload.add>[0]): void {
  clearSkipped()
  upload.add(files)
}

const isFilled = computed(() => !limits.value.multiple && tasks.value.some((task) => task.result))
const openPicker = (): void => picker.value?.open()
const label = useFormField({
  value: () => props.modelValue,
  onReset: () => tasks.value.forEach((task) => task.result || task.cancel()),
  onLabelClick: openPicker,
})
const isDraggedOver = useDropAndPaste(root, {
  add,
  canDrop: () => props.drag,
  opensFolders: () => props.directory,
  disabled: () => isDisabled.value,
})
useFocusKeeper(root)
// The first use of `Intl` loads its data, which would otherwise hold up the first upload.
onMounted(() => setTimeout(() => wording().size(0)))
provide(
  VIEW,
  reactive({
    wording: computed(wording),
    disabled: isDisabled,
    pictures: computed(() => props.listType === 'picture'),
    replace: computed(() => (isFilled.value ? openPicker : undefined)),
  }),
)

defineExpose({ tasks, busy, add, submit, clear })
</script>

<template>
  <div
    ref="root"
    class="chunked-upload"
    :class="{ 'is-dragged-over': isDraggedOver, 'is-filled': isFilled }"
    :data-size="size || undefined"
    :style="theme"
    v-bind="label"
  >
    <FilePicker v-show="!isFilled" ref="picker" :limits :drag :directory @pick="add">
      <template v-if="$slots.default" #default><slot /></template>
    </FilePicker>
    <div v-if="$slots.tip && !isFilled" class="chunked-upload__tip"><slot name="tip" /></div>
    <ListSummary v-if="limits.multiple" :tasks />
    <TaskList v-if="tasks.length" v-slot="{ task }" :tasks>
      <slot name="file" :task><TaskRow :task /></slot>
    </TaskList>
    <div v-if="skipped" class="chunked-upload__tip">{{ skipped }}</div>
    <div class="chunked-upload__announcer" role="status" aria-live="polite">{{ announcement }}</div>
  </div>
</template>
