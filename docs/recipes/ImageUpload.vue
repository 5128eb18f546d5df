<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { computed, ref, watchEffect } from 'vue'

// The props of the old component, with its names and defaults.
interface Props {
  modelValue?: string | string[] | null
  fileType?: string[]
  /** In MB. 0 is no limit. */
  fileSize?: number
  limit?: number
  /** A folder on the server. */
  directory?: string
  width?: string
  height?: string
  borderRadius?: string
  isShowTip?: boolean
  disabled?: boolean
}
const props = withDefaults(defineProps<Props>(), {
  fileType: () => ['image/jpeg', 'image/png', 'image/gif'],
  fileSize: 5,
  limit: 1,
  width: '150px',
  height: '150px',
  borderRadius: '8px',
  disabled: undefined, // false would override a disabled form
})
const emit = defineEmits<{ 'update:modelValue': [value: string | string[]] }>()

// null and undefined have no shape. Start with what the old component wrote, then follow the value.
const isArray = ref(props.limit > 1)
watchEffect(() => {
  if (props.modelValue != null) isArray.value = Array.isArray(props.modelValue)
})

// A card with no width of its own fills the line.
const isFullWidth = computed(() => props.width === '100%' || props.width === 'auto')
const cardStyle = computed(() => ({
  '--chunked-upload-card-width': isFullWidth.value ? '100%' : props.width,
  '--chunked-upload-card-height': props.height,
  '--chunked-upload-card-radius': props.borderRadius,
  '--chunked-upload-card-fit': 'contain',
}))
</script>

<template>
  <div :style="{ width: isFullWidth ? '100%' : undefined }">
    <ChunkedUpload
      :model-value="modelValue"
      value-format="url"
      list-type="picture-card"
      :multiple="isArray || limit !== 1"
      :separator="isArray ? '' : ','"
      :limit="limit"
      :accept="fileType.join() || 'image/*'"
      :max-size="fileSize ? `${fileSize}MB` : undefined"
      :data="{ directory }"
      :show-limits="isShowTip"
      :disabled="disabled"
      :style="cardStyle"
      @update:model-value="emit('update:modelValue', $event)"
    >
      <template v-if="$slots.empty" #default>
        <div style="display: grid; justify-items: center"><slot name="empty" /></div>
      </template>
      <template v-if="$slots.tip" #tip><slot name="tip" /></template>
    </ChunkedUpload>
  </div>
</template>
