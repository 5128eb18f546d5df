<script setup lang="ts">
import { ref } from 'vue'
import ImportDialog from '../../docs/recipes/ImportDialog.vue'

const total = ref(0)
</script>

<template>
  <el-space :size="20">
    <div><ImportDialog @imported="total += $event.imported" /></div>
    <span>Users so far: {{ total }}</span>
  </el-space>
</template>
