<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { ref } from 'vue'
import { samplePhotos } from '../page/sample-photos'

const SHAPES = {
  '40 px': '--chunked-upload-card-size: 40px',
  '60 px': '--chunked-upload-card-size: 60px',
  Round: '--chunked-upload-card-size: 96px; --chunked-upload-card-radius: 50%',
  Wide: '--chunked-upload-card-width: 240px; --chunked-upload-card-height: 96px',
  'Whole picture': '--chunked-upload-card-size: 96px; --chunked-upload-card-fit: contain',
}

const fields = ref<InstanceType<typeof ChunkedUpload>[]>([])

async function addSamples(): Promise<void> {
  const photos = await samplePhotos(800)
  fields.value.forEach((field, index) => field.add(photos[index]))
}
</script>

<template>
  <el-form label-position="top" inline>
    <el-form-item v-for="(style, label) in SHAPES" :key="label" :label style="vertical-align: top">
      <ChunkedUpload ref="fields" action="/api/upload" list-type="picture-card" accept="image/*" :style />
    </el-form-item>
  </el-form>
  <div><el-button @click="addSamples">Add sample photos</el-button></div>
</template>
