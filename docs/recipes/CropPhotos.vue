<script setup lang="ts">
import Cropper, { type CropperSelection } from 'cropperjs'
import { ElButton, ElDialog } from 'element-plus'
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { onDeactivated, ref, shallowRef, watch } from 'vue'

defineOptions({ inheritAttrs: false })

const SIZE = { width: 800, height: 800 }
const DOUBLE_CLICK_MS = 500
const TEMPLATE = `
  <cropper-canvas style="position: absolute; width: 100%; height: 100%; min-width: 0; min-height: 0">
    <cropper-image></cropper-image>
    <cropper-shade></cropper-shade>
    <cropper-selection aspect-ratio="${SIZE.width / SIZE.height}" initial-coverage="0.9" min-inset="0"
      movable resizable zoomable outlined>
      <cropper-handle action="move" plain></cropper-handle>
      <cropper-handle action="nw-resize"></cropper-handle>
      <cropper-handle action="se-resize"></cropper-handle>
    </cropper-selection>
  </cropper-canvas>`

type Choice = File | 'skip' | 'cancel'

/** The photo in the dialog. */
const photo = shallowRef<{ file: File; choose(choice: Choice): void }>()
const url = ref('')
const isUnreadable = ref(false)
let selection: CropperSelection | null = null
let chosenAt = 0

async function cropAll(files: File[], { signal }: { signal: AbortSignal }): Promise<(File | undefined)[]> {
  signal.addEventListener('abort', cancel)
  const cropped: (File | undefined)[] = []
  for (const file of files) {
    const choice = await new Promise<Choice>((choose) => {
      photo.value = { file, choose }
    })
    photo.value = undefined
    if (choice === 'cancel') return []
    // A gap keeps the other photos in their positions, and so in their folders.
    cropped.push(choice === 'skip' ? undefined : choice)
  }
  return cropped
}

watch(photo, (shown, _, onCleanup) => {
  url.value = shown ? URL.createObjectURL(shown.file) : ''
  isUnreadable.value = false
  selection = null
  onCleanup(() => URL.revokeObjectURL(url.value))
})

function startCropper(event: Event): void {
  const cropper = new Cropper(event.target as HTMLImageElement, { template: TEMPLATE })
  selection = cropper.getCropperSelection()
}

// Not the cropper's own `keyboard` option, which would keep the page's arrow keys after the dialog closes.
function onKeydown({ key }: KeyboardEvent): void {
  if (key === 'ArrowLeft') selection?.$move(-5, 0)
  if (key === 'ArrowRight') selection?.$move(5, 0)
  if (key === 'ArrowUp') selection?.$move(0, -5)
  if (key === 'ArrowDown') selection?.$move(0, 5)
  if (key === '+') selection?.$zoom(0.1)
  if (key === '-') selection?.$zoom(-0.1)
}

/** The second half of a double click would decide the next photo. */
function isTooSoon(): boolean {
  return Date.now() - chosenAt < DOUBLE_CLICK_MS
}

function skip(): void {
  if (isTooSoon()) return
  chosenAt = Date.now()
  photo.value?.choose('skip')
}

async function crop(): Promise<void> {
  if (isTooSoon() || !photo.value || !selection?.width) return
  chosenAt = Date.now()
  const { file, choose } = photo.value
  const canvas = await selection.$toCanvas({ ...SIZE, beforeDraw: paintWhite })
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, 'image/jpeg', 0.9))
  if (blob) choose(new File([blob], file.name.replace(/(\.\w+)?$/, '.jpg'), { type: blob.type }))
}

/** In a JPEG, transparent parts would be black. */
function paintWhite(context: CanvasRenderingContext2D): void {
  context.fillStyle = 'white'
  context.fillRect(0, 0, SIZE.width, SIZE.height)
}

function cancel(): void {
  photo.value?.choose('cancel')
}

onDeactivated(cancel)
</script>

<template>
  <ChunkedUpload
    action="/api/upload"
    list-type="picture-card"
    accept="image/*"
    multiple
    :before-add="cropAll"
    v-bind="$attrs"
  />
  <ElDialog
    :model-value="Boolean(photo)"
    :title="photo?.file.name"
    :before-close="cancel"
    :close-on-click-modal="false"
    width="min(560px, 94vw)"
    append-to-body
    @keydown="onKeydown"
  >
    <p v-if="isUnreadable" role="alert">This file cannot be opened as a picture.</p>
    <div v-else-if="url" :key="url" class="stage">
      <img :src="url" alt="" @load="startCropper" @error="isUnreadable = true" />
    </div>
    <template #footer>
      <ElButton @click="cancel">Cancel</ElButton>
      <ElButton @click="skip">Skip</ElButton>
      <ElButton type="primary" :disabled="isUnreadable" @click="crop">Crop</ElButton>
    </template>
  </ElDialog>
</template>

<style scoped>
/* The picture gives the stage its size, so the selection cannot leave the picture. */
.stage {
  position: relative;
  display: flex;
  width: max-content;
  max-width: 100%;
  margin: auto;
}

.stage img {
  display: block !important;
  max-width: 100%;
  max-height: 55vh;
  visibility: hidden;
}
</style>
