<script setup lang="ts">
import { ElButton, ElTable, ElTableColumn } from 'element-plus'
import { ChunkedUpload } from 'element-plus-chunked-upload'

defineProps<{ products: { id: number; name: string; photos: string[] }[] }>()
defineEmits<{ delete: [id: number] }>()
</script>

<template>
  <ElTable :data="products" row-key="id">
    <ElTableColumn prop="name" label="Name" sortable />
    <ElTableColumn label="Photos" min-width="200">
      <template #default="{ row }">
        <ChunkedUpload
          v-model="row.photos"
          :record-key="row.id"
          action="/api/upload"
          list-type="picture-card"
          accept="image/*"
          value-format="url"
          duplicate="allow"
          multiple
          :limit="3"
          :show-limits="false"
          style="--chunked-upload-card-size: 48px"
        />
      </template>
    </ElTableColumn>
    <ElTableColumn label="Actions" width="100">
      <template #default="{ row }">
        <ElButton size="small" @click="$emit('delete', row.id)">Delete</ElButton>
      </template>
    </ElTableColumn>
  </ElTable>
</template>
