<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { ref } from 'vue'

const upload = ref<InstanceType<typeof ChunkedUpload>>()
const refused = new WeakSet<File>()

function addMany(): void {
  const content = new Blob([new Uint8Array(100_000)])
  upload.value?.add(
    Array.from({ length: 300 }, (_, n) => new File([`${Date.now()} ${n}`, content], `scan-${n + 1}.dat`)),
  )
}

/** So that there is something to retry. */
function refuseSomeOnce(file: File): string | undefined {
  if (!file.name.endsWith('42.dat') || refused.has(file)) return
  refused.add(file)
  return 'Refused this once, for the demo'
}
</script>

<template>
  <div>
    <el-button @click="addMany">Add 300 files</el-button>
    <el-button @click="upload?.clear()">Clear</el-button>
  </div>
  <ChunkedUpload
    ref="upload"
    action="/api/upload"
    multiple
    :parallel-files="2"
    :before-upload="refuseSomeOnce"
  />
</template>
