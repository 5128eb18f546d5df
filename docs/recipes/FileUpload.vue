<script setup lang="ts">
import { ChunkedUpload } from 'element-plus-chunked-upload'
import { ref, watchEffect } from 'vue'

// The props of the old component, with its names and defaults.
interface Props {
  modelValue?: string | string[] | null
  fileType?: string[]
  /** In MB. 0 is no limit. */
  fileSize?: number
  limit?: number
  /** A folder on the server. */
  directory?: string
  drag?: boolean
  isShowTip?: boolean
  disabled?: boolean
}
const props = withDefaults(defineProps<Props>(), {
  fileType: () => ['doc', 'xls', 'ppt', 'txt', 'pdf'],
  fileSize: 5,
  limit: 5,
  isShowTip: true,
})
const emit = defineEmits<{ 'update:modelValue': [value: string | string[]] }>()

// null and undefined have no shape. Start with what the old component wrote, then follow the value.
const isArray = ref(props.limit > 1)
watchEffect(() => {
  if (props.modelValue != null) isArray.value = Array.isArray(props.modelValue)
})
</script>

<template>
  <ChunkedUpload
    :model-value="modelValue"
    value-format="url"
    :multiple="isArray || limit !== 1"
    :separator="isArray ? '' : ','"
    :limit="limit"
    :accept="fileType.join()"
    :max-size="fileSize ? `${fileSize}MB` : undefined"
    :data="{ directory }"
    :drag="drag"
    :show-limits="isShowTip"
    :readonly="disabled"
    @update:model-value="emit('update:modelValue', $event)"
  />
</template>
