<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { reactive, ref } from 'vue'
import { samplePhotos } from '../page/sample-photos'

const profile = reactive({ avatar: '', photos: [] as string[] })
const photos = ref<InstanceType<typeof ChunkedUpload>>()
const shrinks = ref(true)

/** The short form. docs/files.md has one for older browsers too. */
async function shrink(file: File): Promise<Blob | undefined> {
  if (file.type !== 'image/jpeg') return
  const photo = await createImageBitmap(file)
  const scale = Math.min(1, 2048 / Math.max(photo.width, photo.height))
  const canvas = new OffscreenCanvas(Math.round(photo.width * scale), Math.round(photo.height * scale))
  canvas.getContext('2d')!.drawImage(photo, 0, 0, canvas.width, canvas.height)
  photo.close()
  return scale < 1 ? canvas.convertToBlob({ type: file.type, quality: 0.85 }) : undefined
}

async function addSamples(): Promise<void> {
  photos.value?.add(await samplePhotos())
}
</script>

<template>
  <el-form :model="profile" label-position="top">
    <el-form-item label="Avatar">
      <ChunkedUpload
        v-model="profile.avatar"
        action="/api/upload"
        list-type="picture-card"
        accept="image/*"
        value-format="url"
      />
    </el-form-item>
    <el-form-item label="Photos">
      <ChunkedUpload
        ref="photos"
        v-model="profile.photos"
        action="/api/upload"
        list-type="picture-card"
        accept="image/*"
        value-format="url"
        multiple
        sortable
        :limit="9"
        :transform="shrinks ? shrink : undefined"
      />
    </el-form-item>
    <el-space wrap :size="[20, 0]">
      <el-button @click="addSamples">Add sample photos</el-button>
      <el-checkbox v-model="shrinks">Shrink to 2048 px</el-checkbox>
    </el-space>
  </el-form>
  <pre aria-label="v-model">{{ profile }}</pre>
</template>
