<script setup lang="ts">
import { createUploadManager, de, UploadPanel, type UploadPick } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const page = ref<HTMLElement | null>(null)
const pick: UploadPick = { data: { folder: 7 }, label: 'Reports' }
const uploads = createUploadManager({
  action: () => '/',
  user: ref<number | null>(null),
  locale: { ...de, panelTitle: 'Übertragungen' },
  beforeAdd: (files, { data, signal }) => (signal.aborted || !data.folder ? [] : files),
})
uploads.acceptDrops(page, () => pick)
uploads.totals.value.eta satisfies number | undefined

// @ts-expect-error -- the manager has no value
createUploadManager({ action: '/', modelValue: [] })
// @ts-expect-error -- fields for the server go in `data`
uploads.add([], { folder: 7 })
</script>

<template>
  <button ref="page" @click="uploads.open">Upload</button>
  <UploadPanel>
    <template #file="{ task }">
      <!-- @vue-expect-error a task has no such field -->
      {{ task.folder }}
    </template>
  </UploadPanel>
</template>
