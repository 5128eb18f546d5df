<script setup lang="ts">
import { getUsage } from './api'
import { formatSize, texts } from './texts'
import { useLiveData } from './useLiveData'

const { data: usage, error } = useLiveData(getUsage)
</script>

<template>
  <el-card shadow="never">
    <h2>{{ texts.storage }}</h2>
    <p>{{ texts.uploadsGoOn }}</p>
    <el-alert v-if="error" :title="error" type="error" :closable="false" show-icon />
    <el-space v-else-if="usage" :size="48">
      <el-statistic :title="texts.files" :value="usage.files" />
      <el-statistic :title="texts.spaceUsed" :value="usage.bytes" :formatter="formatSize" />
    </el-space>
  </el-card>
</template>
