<script setup lang="ts">
import { onBeforeUnmount, onMounted, ref } from 'vue'
import type { CardShape } from './compact'

const emit = defineEmits<{ measure: [shape: CardShape] }>()

// Two hidden boxes, since only the browser can work out the app's CSS: a card, and what its corners leave of it.
const card = ref<HTMLElement>()
const inside = ref<HTMLElement>()

function measure(): void {
  const { offsetWidth: width, offsetHeight: height } = card.value!
  // As in a closed dialog.
  if (!width) return
  const shortSide = Math.min(width, height)
  const corners = width - inside.value!.offsetWidth
  emit('measure', { shortSide, radius: Math.min(corners, shortSide) / 2 })
}

// An app's tests may have no observer.
const observer = typeof ResizeObserver === 'function' ? new ResizeObserver(measure) : undefined
onMounted(() => {
  observer?.observe(card.value!)
  observer?.observe(inside.value!)
})
onBeforeUnmount(() => observer?.disconnect())
</script>

<template>
  <div ref="card" class="chunked-upload__gauge"><div ref="inside" /></div>
</template>
