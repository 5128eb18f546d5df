<script setup lang="ts">
import { ref, watchPostEffect } from 'vue'
import { drawFrame } from './video-frame'

const { src } = defineProps<{ src: string }>()
const emit = defineEmits<{ load: []; error: [] }>()
const canvas = ref<HTMLCanvasElement>()

watchPostEffect(async (onCleanup) => {
  const wanted = new AbortController()
  onCleanup(() => wanted.abort())
  try {
    await drawFrame(src, canvas.value!, wanted.signal)
    emit('load')
  } catch {
    if (!wanted.signal.aborted) emit('error')
  }
})
</script>

<template>
  <canvas ref="canvas" />
</template>
