<script setup lang="ts">
import { ElButton, ElIcon, ElUpload, useNamespace, type UploadInstance } from 'element-plus'
import { computed, onMounted, onUpdated, ref, watch } from 'vue'
import {
  openPicker,
  usesHandlePicker,
  type OnPick,
  type PickerOptions,
} from '../composables/picking/open-picker'
import type { GuardPick } from '../composables/picking/pick-guard'
import type { Limits } from '../composables/settings'
import { describeTypes } from '../composables/type-table'
import { nextMacrotask } from '../core/next-macrotask'
import { Cloud, Plus } from './icons'
import { useView } from './view'

const { limits, options, drag, showsLimits, add, guardPick } = defineProps<{
  limits: Limits
  options: PickerOptions
  drag: boolean
  isHidden: boolean
  showsLimits: boolean
  /** Not an event, since a pick may end after this component has gone. */
  add: OnPick
  guardPick: GuardPick
}>()
defineSlots<{ trigger?(): unknown; beside?(): unknown }>()
const view = useView()
const upload = ref<UploadInstance>()
const input = ref<HTMLInputElement>()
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

/** For the picker that is open. Files may also be set on the input with no picker. */
let guardedAdd: OnPick | undefined

function onInputClick(event: Event): void {
  if (usesHandlePicker(options)) {
    event.preventDefault()
    openPicker(options, guardPick(add))
  } else {
    guardedAdd = guardPick(add)
  }
}

/** el-upload must find the input empty. It would keep every file in memory, and block the page to read their sizes. */
function takePick(event: Event): void {
  const element = input.value
  if (event.target !== element) return
  const files = [...element.files!]
  element.value = ''
  const onPick = guardedAdd ?? add
  guardedAdd = undefined
  // The app's own listeners come first.
  if (files.length) nextMacrotask(() => onPick(files))
}

function adjustElUpload(): void {
  const element: HTMLInputElement | null = upload.value?.$el.querySelector('input[type=file]')
  if (!element) return
  input.value = element
  element.addEventListener('click', onInputClick)
  // Its own `directory` prop came with Element Plus 2.13.1.
  element.toggleAttribute('webkitdirectory', options.directory)
  const trigger = element.parentElement!
  // Apps style the zone by this class.
  trigger.classList.toggle('is-drag', drag)
  // It makes its trigger a button, which must not hold another one.
  if (!trigger.querySelector('button, a[href]')) return
  for (const name of ['role', 'tabindex', 'aria-disabled']) trigger.removeAttribute(name)
}
onMounted(adjustElUpload)
onUpdated(adjustElUpload)

// el-upload has no `capture` prop. Without ours, the attribute is the app's to set.
watch([input, () => options.capture], ([element, capture], _before, onCleanup) => {
  if (capture === undefined) return
  element?.setAttribute('capture', capture)
  onCleanup(() => element?.removeAttribute('capture'))
})

defineExpose({ input })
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
    :auto-upload="false"
    v-bind="{ onChangeCapture: takePick }"
  >
    <div v-if="drag" :class="draggerClass">
      <slot name="trigger">
        <div class="chunked-upload__zone" :class="{ 'is-disabled': view.disabled }">
          <ElIcon class="chunked-upload__cloud" aria-hidden="true"><Cloud /></ElIcon>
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
      <ElButton v-else :disabled="view.disabled" :icon="Cloud">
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
