<script setup lang="ts">
import { useId } from 'vue'
import type { Example } from './examples'

defineProps<{ example: Example }>()

const titleId = useId()
const texts = import.meta.glob<string>(
  ['../examples/*', '../server/*', '../../docs/recipes/*.vue', '../../docs/recipes/check-dimensions.ts'],
  {
    query: '?raw',
    import: 'default',
    eager: true,
  },
)
</script>

<template>
  <section :aria-labelledby="titleId">
    <h2 :id="titleId">{{ example.title }}</h2>
    <p>{{ example.about }}</p>
    <div class="card">
      <div class="demo"><component :is="example.component" /></div>
      <details v-for="path in example.sources" :key="path">
        <summary>{{ path }}</summary>
        <pre tabindex="0">{{ texts[`../${path}`] }}</pre>
      </details>
    </div>
  </section>
</template>
