<script setup lang="ts">
import { kindOf } from '../../core/file-kind'
import { mayBePicture } from '../../core/thumbnail'
import type { Wording } from '../../locales/wording'
import KindIcon from '../KindIcon.vue'
import { useTheme } from '../useTheme'
import { useThumbnail } from '../useThumbnail'

const { file, original } = defineProps<{ file: File; original: string | undefined; wording: Wording }>()
const theme = useTheme()
const kind = kindOf(file)
// The content is the same, and so are the size and the picture.
const thumbnail = useThumbnail(() => (mayBePicture(kind, file.size) ? file : undefined), true)
const pair = [
  { name: file.name, role: 'duplicateNew' },
  { name: original, role: 'duplicateEarlier' },
] as const
</script>

<template>
  <div :style="theme">
    <div
      v-for="{ name, role } in pair"
      :key="role"
      class="chunked-upload__row"
      style="margin-top: 8px; padding: 8px; border-color: var(--chunked-upload-border)"
    >
      <div class="chunked-upload__thumbnail">
        <img v-if="thumbnail" :src="thumbnail" alt="" />
        <KindIcon v-else :kind :size="20" />
      </div>
      <div class="chunked-upload__body">
        <!-- Drawn from the title, so that a search of the dialog for a name finds the sentence alone. -->
        <div v-if="name" class="chunked-upload__name" dir="auto" :title="name" />
        <div class="chunked-upload__status">
          <bdi>{{ wording.size(file.size) }} · {{ wording.t(role) }}</bdi>
        </div>
      </div>
    </div>
  </div>
</template>
