<script setup lang="ts">
import { ref } from 'vue'
import MarkdownEditor from '../../docs/recipes/MarkdownEditor.vue'

const text = ref('# Our trip\n\nThe view from the top: ')
</script>

<template>
  <MarkdownEditor v-model="text" />
</template>
