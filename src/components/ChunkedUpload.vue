<script setup lang="ts">
import { useFormDisabled, useFormItem, useFormSize } from 'element-plus'
import { computed, onMounted, provide, reactive, ref, toRefs } from 'vue'
import { withAppDefaults } from '../composables/app-defaults'
import type { SubmitResult } from '../composables/exposed'
import { nameOf } from '../core/file-name'
import type { AnyModel } from '../composables/options'
import { useDropAndPaste } from '../composables/picking/useDropAndPaste'
import { usePicking } from '../composables/picking/usePicking'
import { useTheme } from '../composables/useTheme'
import { useUploader } from '../composables/useUploader'
import { useWording } from '../composables/useWording'
import type { UploadError } from '../core/error'
import type { KnownFile, UploadedFile, UploadTask } from '../core/types'
import { useFocusKeeper } from './behaviours/useFocusKeeper'
import { useFormField } from './behaviours/useFormField'
import { useListener } from './behaviours/useListener'
import { useNotices } from './behaviours/useNotices'
import FilePicker from './FilePicker.vue'
import ListPlacement from './ListPlacement.vue'
import { compactCardCode, draggingCode, mediaCode } from './optional-code'
import type { ChunkedUploadProps } from './props'
import ListSummary from './queue/ListSummary.vue'
import type { ChunkedUploadSlots } from './slots'
import TaskList from './TaskList.vue'
import TaskRow from './TaskRow.vue'
import { useLayout } from './useLayout'
import { VIEW } from './view'

// Vue would make an absent boolean prop false, which would override the app's defaults and the form's `disabled`.
const given = withDefaults(defineProps<ChunkedUploadProps>(), {
  autoUpload: undefined,
  blockSubmit: undefined,
  capture: undefined,
  compress: undefined,
  directory: undefined,
  disabled: undefined,
  drag: undefined,
  dropFolders: undefined,
  keepAwake: undefined,
  multiple: undefined,
  readonly: undefined,
  showFileList: undefined,
  showLimits: undefined,
  skipSystemFiles: undefined,
  sortable: undefined,
  withCredentials: undefined,
})
const emit = defineEmits<{
  'update:modelValue': [value: AnyModel]
  add: [tasks: UploadTask[]]
  complete: [result: SubmitResult]
  preview: [task: UploadTask, event: MouseEvent]
  success: [file: UploadedFile]
  error: [error: UploadError, task: UploadTask]
  progress: [task: UploadTask]
  duplicate: [task: UploadTask, original: KnownFile]
  remove: [file: UploadedFile]
}>()
defineSlots<ChunkedUploadSlots>()

// Not `useTemplateRef`: in a built library, it makes early Vue 3.5 warn on each render.
const root = ref<HTMLElement | null>(null)
const picker = ref<InstanceType<typeof FilePicker>>()

const options = withAppDefaults(toRefs(given))
const props: ChunkedUploadProps = reactive(options)
const isDisabled = useFormDisabled(computed(() => props.disabled))
const isLocked = computed(() => isDisabled.value || Boolean(props.readonly))
const { form } = useFormItem()
const size = useFormSize()
const theme = useTheme()
const wording = useWording(() => props.locale)
const { announcement, notices, announce, tellError, note, withdraw, clearNotices } = useNotices({
  wording,
  hasList: (): boolean => hasList.value,
  isWaitingForServer: (): boolean => uploader.isWaitingForServer(),
})

const uploader = useUploader({
  ...options,
  viaProps: true,
  modelValue: () => given.modelValue,
  formModel: () => form?.model,
  disabled: isDisabled,
  'onUpdate:modelValue': (value) => emit('update:modelValue', value),
  onAdd: (added) => emit('add', added),
  onComplete: (result) => emit('complete', result),
  onProgress: (task) => emit('progress', task),
  onDuplicate: (task, original) => emit('duplicate', task, original),
  hidesRows: (): boolean => !hasList.value,
  onNotice: note,
  onNoticeOutdated: withdraw,
  onSuccess(file) {
    announce(wording().t('announceSuccess', { name: file.name }))
    emit('success', file)
  },
  onError(error, task) {
    tellError(error.message)
    emit('error', error, task)
  },
  onRemove(file) {
    announce(wording().t('announceRemoved', { name: nameOf(file) }))
    emit('remove', file)
  },
})
const { tasks, busy } = uploader.exposed
const limits = computed(uploader.settings)
const { cards, hasList, hasDropZone, layoutClasses, isFilled, hidesPicker, onlyFailed, listed } = useLayout({
  tasks,
  limits,
  props,
})
const sortable = computed(
  () => props.sortable && limits.value.multiple && !isLocked.value && !onlyFailed.value,
)

function add(files: Parameters<typeof uploader.exposed.add>[0]): void {
  clearNotices()
  uploader.exposed.add(files)
}

function take(files: Promise<File[]>): void {
  clearNotices()
  uploader.take(files)
}

const { open, pickerOptions, receiver, draggedOver } = usePicking(
  { ...options, disabled: isDisabled },
  { limits: uploader.settings, add, take, guardPick: uploader.guardPick, input: () => picker.value?.input },
)

const labelAttributes = useFormField({
  value: () => given.modelValue,
  validationError: () => (props.blockSubmit && busy.value ? wording().t('stillUploading') : undefined),
  onReset: uploader.reset,
  onLabelClick: open,
})

const isDraggedOver = useDropAndPaste(root, {
  ...receiver,
  onNoFile: () => note('notAFile', []),
  canDrop: () => props.drag !== false || Boolean(props.dropTarget),
})

useFocusKeeper(root)

// The first use of `Intl` loads its data, which would otherwise hold up the first upload.
onMounted(() => setTimeout(() => wording().size(0)))

const view = reactive({
  wording: computed(wording),
  disabled: isLocked,
  props,
  cards,
  hasThumbnails: computed(() => cards.value || props.listType === 'picture'),
  tasks,
  replace: computed(() => (isFilled.value ? open : undefined)),
  hasPreviewListener: useListener('onPreview'),
  emitPreview: (task: UploadTask, event: MouseEvent) => emit('preview', task, event),
  announce,
  move: uploader.move,
})
provide(VIEW, view)

draggingCode.fetchWhen(() => props.sortable)
compactCardCode.fetchWhen(() => view.cards)
mediaCode.fetchWhen(() => view.hasThumbnails || view.hasPreviewListener)

const exposed = { ...uploader.exposed, add, open }
defineExpose(exposed)
</script>

<template>
  <div
    ref="root"
    class="chunked-upload"
    :class="[layoutClasses(), { 'is-dragged-over': isDraggedOver || draggedOver }]"
    :data-size="size || undefined"
    :style="theme"
    v-bind="labelAttributes"
  >
    <ListPlacement :is-list-first="cards">
      <FilePicker
        v-if="!props.readonly"
        ref="picker"
        :limits
        :options="pickerOptions()"
        :drag="hasDropZone()"
        :is-hidden="hidesPicker"
        :shows-limits="hasList && props.showLimits !== false"
        :add
        :guard-pick="uploader.guardPick"
      >
        <template v-if="$slots.trigger" #trigger><slot name="trigger" /></template>
        <template v-else-if="$slots.default" #trigger><slot /></template>
        <template v-if="$slots.trigger && $slots.default" #beside><slot /></template>
      </FilePicker>
      <div v-if="$slots.tip && !props.readonly && (cards || !isFilled)" class="chunked-upload__tip">
        <slot name="tip" />
      </div>
      <div v-for="notice in notices" :key="notice" class="chunked-upload__notice">
        {{ notice }}
      </div>
      <template #list>
        <TaskList v-if="listed.length" v-slot="{ task, index }" :tasks="listed" :sortable>
          <slot name="file" :task :index>
            <!-- A row that is given slots renders again whenever the list does. -->
            <TaskRow v-if="$slots['file-icon'] || $slots['file-extra'] || $slots['file-actions']" :task>
              <template v-if="$slots['file-icon']" #icon><slot name="file-icon" :task :index /></template>
              <template v-if="$slots['file-extra']" #extra><slot name="file-extra" :task :index /></template>
              <template v-if="$slots['file-actions']" #actions
                ><slot name="file-actions" :task :index
              /></template>
            </TaskRow>
            <TaskRow v-else :task />
          </slot>
        </TaskList>
      </template>
    </ListPlacement>
    <ListSummary v-if="hasList && limits.multiple" v-model:only-failed="onlyFailed" :queue="exposed" />
    <div class="chunked-upload__announcer" role="status" aria-live="polite">{{ announcement }}</div>
  </div>
</template>
