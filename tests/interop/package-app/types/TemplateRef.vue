<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { useTemplateRef } from 'vue'

const upload = useTemplateRef('upload')
upload.value?.busy satisfies boolean | undefined
// @ts-expect-error -- not exposed
upload.value?.abort()
</script>

<template>
  <ChunkedUpload ref="upload" action="/" />
</template>
