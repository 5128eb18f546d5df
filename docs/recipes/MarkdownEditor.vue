<script setup lang="ts">
import { ElButton, ElInput } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref, watch } from 'vue'

const props = defineProps<{ modelValue: string; recordKey?: string | number }>()
const emit = defineEmits<{ 'update:modelValue': [text: string] }>()

const editor = ref<HTMLElement>()
const input = ref<InstanceType<typeof ElInput>>()
const upload = ref<InstanceType<typeof ChunkedUpload>>()

// While an input method (IME) composes a word, a change of the text would break it, so pictures wait here.
let waiting: UploadedFile[] | undefined
watch(
  () => props.recordKey,
  () => {
    waiting = undefined
  },
)

function onCompositionStart(): void {
  waiting ??= []
}

function onCompositionEnd(): void {
  const pictures = waiting ?? []
  waiting = undefined
  pictures.forEach(insertPicture)
}

function onSuccess(picture: UploadedFile): void {
  if (waiting) waiting.push(picture)
  else insertPicture(picture)
}

function insertPicture({ name, url }: UploadedFile): void {
  const textarea = input.value!.textarea!
  const alt = name.replace(/[[\]\\<>`]/g, '\\$&')
  // After the selection, not in its place: the user may have selected text during the upload.
  const caret = textarea.selectionEnd
  textarea.setRangeText(`![${alt}](<${url}>)`, caret, caret, 'end')
  emit('update:modelValue', textarea.value)
}
</script>

<template>
  <div ref="editor" style="display: grid; gap: 8px">
    <div>
      <ChunkedUpload
        ref="upload"
        action="/api/upload"
        accept="image/*"
        multiple
        duplicate="allow"
        :show-file-list="false"
        :drop-target="editor"
        :record-key="recordKey"
        @success="onSuccess"
      >
        <template #trigger><ElButton>Insert picture</ElButton></template>
      </ChunkedUpload>
      <span v-if="upload?.busy" style="margin-inline-start: 12px">Uploading…</span>
    </div>
    <ElInput
      ref="input"
      :model-value="modelValue"
      type="textarea"
      :rows="6"
      aria-label="Text"
      @compositionstart="onCompositionStart"
      @compositionend="onCompositionEnd"
      @update:model-value="emit('update:modelValue', $event)"
    />
  </div>
</template>
