<script setup lang="ts">
import { ElButton, ElInput } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { ref } from 'vue'

defineProps<{ modelValue: string; recordKey?: string | number }>()
const emit = defineEmits<{ 'update:modelValue': [text: string] }>()

const editor = ref<HTMLElement>()
const input = ref<InstanceType<typeof ElInput>>()
const upload = ref<InstanceType<typeof ChunkedUpload>>()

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
        @success="insertPicture"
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
      @update:model-value="emit('update:modelValue', $event)"
    />
  </div>
</template>
