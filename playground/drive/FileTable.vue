<script setup lang="ts">
import { Document, Folder } from '@element-plus/icons-vue'
import { computed, ref } from 'vue'
import type { RouteLocationRaw } from 'vue-router'
import type { Entry } from './api'
import { formatSize, texts } from './texts'

const props = defineProps<{ entries: Entry[]; linkTo(subfolder: string): RouteLocationRaw }>()

const PAGE_SIZE = 50
const page = ref(1)
const { compare } = new Intl.Collator(undefined, { numeric: true })

const rows = computed(() => {
  const sorted = [...props.entries].sort((a, b) => compare(a.name, b.name))
  const foldersFirst = [...sorted.filter(({ file }) => !file), ...sorted.filter(({ file }) => file)]
  return foldersFirst.slice((page.value - 1) * PAGE_SIZE, page.value * PAGE_SIZE)
})
const keyOf = ({ name, file }: Entry): string => file?.url ?? name
</script>

<template>
  <el-table v-if="entries.length" :data="rows" :row-key="keyOf">
    <el-table-column v-slot="{ row }" :label="texts.name">
      <a v-if="row.file" class="entry" :href="row.file.url" :download="row.name">
        <el-icon aria-hidden="true"><Document /></el-icon>{{ row.name }}
      </a>
      <router-link v-else class="entry is-folder" :to="linkTo(row.name)" aria-current-value="false">
        <el-icon aria-hidden="true"><Folder /></el-icon>{{ row.name }}
      </router-link>
    </el-table-column>
    <el-table-column v-slot="{ row }" :label="texts.size" width="100" align="right">
      {{ row.file ? formatSize(row.file.size) : '–' }}
    </el-table-column>
  </el-table>
  <el-empty v-else :description="texts.emptyFolder" :image-size="96" />
  <el-pagination
    v-model:current-page="page"
    :page-size="PAGE_SIZE"
    :total="entries.length"
    :pager-count="5"
    layout="prev, pager, next"
    hide-on-single-page
  />
</template>
