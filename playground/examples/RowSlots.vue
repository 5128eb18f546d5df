<script setup lang="ts">
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { reactive, ref } from 'vue'

const files = ref<UploadedFile[]>([])
/** By the task's id. */
const notes = reactive<Record<number, string>>({})
</script>

<template>
  <ChunkedUpload v-model="files" action="/api/upload" multiple sortable :drag="false">
    <template #file-icon="{ index }"
      ><span class="number">{{ index + 1 }}</span></template
    >
    <template #file-extra="{ task }">
      <el-input
        v-if="task.id in notes"
        v-model="notes[task.id]"
        size="small"
        placeholder="Note"
        :aria-label="`Note on ${task.name}`"
      />
    </template>
    <template #file-actions="{ task }">
      <el-button v-if="!(task.id in notes)" size="small" text @click="notes[task.id] = ''"
        >Add a note</el-button
      >
    </template>
  </ChunkedUpload>
</template>

<style scoped>
.number {
  display: block;
  width: 36px;
  border-radius: 6px;
  background: var(--el-fill-color);
  color: var(--el-text-color-primary);
  font-size: 14px;
  line-height: 36px;
  text-align: center;
}
</style>
