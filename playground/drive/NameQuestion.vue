<script setup lang="ts">
import { question } from './name-question'
import { texts } from './texts'

const MOST_NAMES = 5
</script>

<template>
  <el-dialog
    v-if="question"
    model-value
    :title="texts.namesExist(question.names.length)"
    width="min(460px, 100% - 24px)"
    :close-on-click-modal="false"
    :before-close="() => question?.answer('cancel')"
  >
    <p>{{ texts.folderHas(question.folder ?? '') }}</p>
    <ul>
      <li v-for="name in question.names.slice(0, MOST_NAMES)" :key="name">{{ name }}</li>
    </ul>
    <p v-if="question.names.length > MOST_NAMES">{{ texts.andMore(question.names.length - MOST_NAMES) }}</p>
    <template #footer>
      <el-button @click="question.answer('skip')">{{ texts.skip }}</el-button>
      <el-button @click="question.answer('replace')">{{ texts.replace }}</el-button>
      <el-button type="primary" @click="question.answer('keep-both')">{{ texts.keepBoth }}</el-button>
    </template>
  </el-dialog>
</template>

<style scoped>
p,
ul {
  margin: 0 0 8px;
  overflow-wrap: anywhere;
}
</style>
