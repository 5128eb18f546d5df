<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { reactive } from 'vue'
import { checkDimensions } from '../../docs/recipes/check-dimensions'
import CropPhotos from '../../docs/recipes/CropPhotos.vue'

const page = reactive({ photos: [] as string[], banner: '' })
</script>

<template>
  <el-form :model="page" label-position="top">
    <el-form-item label="Photos, cropped to a square">
      <CropPhotos v-model="page.photos" value-format="url" />
    </el-form-item>
    <el-form-item label="Banner, at least 1200 × 400 px">
      <ChunkedUpload
        v-model="page.banner"
        action="/api/upload"
        list-type="picture"
        accept="image/*"
        value-format="url"
        :drag="false"
        :show-limits="false"
        :before-upload="checkDimensions"
      />
    </el-form-item>
  </el-form>
  <pre aria-label="v-model">{{ page }}</pre>
</template>
