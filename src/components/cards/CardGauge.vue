<script setup lang="ts">
import { onBeforeUnmount, onMounted, ref } from 'vue'

// A card has room for its caption and buttons from this size on, unless its corners would cut them off.
const LEAST_SIDE_PX = 120
const MOST_RADIUS_PX = 20

const emit = defineEmits<{ measure: [isCompact: boolean] }>()

// Two hidden boxes, since only the browser can work out the app's CSS: a card, and what its corners leave of it.
const card = ref<HTMLElement>()
const inside = ref<HTMLElement>()

function measure(): void {
  const { offsetWidth: width, offsetHeight: height } = card.value!
  // As in a closed dialog.
  if (!width) return
  const radius = (width - inside.value!.offsetWidth) / 2
  emit('measure', Math.min(width, height) < LEAST_SIDE_PX || radius > MOST_RADIUS_PX)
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
