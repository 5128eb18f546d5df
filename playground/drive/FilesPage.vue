<script setup lang="ts">
import { FolderAdd, FolderOpened, Upload } from '@element-plus/icons-vue'
import { ElMessage, ElMessageBox } from 'element-plus'
import { useUploadManager } from 'element-plus-chunked-upload'
import { computed } from 'vue'
import { listFolder, makeFolder, messageOf } from './api'
import FileTable from './FileTable.vue'
import { texts } from './texts'
import { useLiveData } from './useLiveData'

/** `folder` is a path such as `Trips/Rome`, or `''` at the top. */
const props = defineProps<{ folder: string }>()

const names = computed(() => props.folder.split('/').filter(Boolean))
const label = computed(() => names.value.at(-1) ?? texts.value.myFiles)
const linkTo = (path: string[]) => ({ query: path.length ? { folder: path.join('/') } : {} })

// The files of a pick go to this folder, wherever the user goes next.
const pick = computed(() => ({ data: { folder: props.folder }, label: label.value }))
const uploads = useUploadManager()
uploads.acceptDrops('body', pick)

const { data: entries, error, refresh } = useLiveData(() => listFolder(props.folder))

async function addFolder(): Promise<void> {
  try {
    const { value } = await ElMessageBox.prompt(texts.value.name, texts.value.newFolder)
    await makeFolder(props.folder, value)
    refresh()
  } catch (thrown) {
    if (thrown !== 'cancel') ElMessage.error(messageOf(thrown))
  }
}
</script>

<template>
  <el-card shadow="never">
    <div class="toolbar">
      <nav class="breadcrumb" :aria-label="texts.path">
        <template v-for="(name, depth) in [texts.myFiles, ...names].slice(0, -1)" :key="depth">
          <router-link :to="linkTo(names.slice(0, depth))" aria-current-value="false">{{ name }}</router-link>
          <span aria-hidden="true">/</span>
        </template>
        <h2>{{ label }}</h2>
      </nav>
      <div class="buttons">
        <el-button type="primary" :icon="Upload" @click="uploads.open(pick)">{{
          texts.uploadFiles
        }}</el-button>
        <el-button :icon="FolderOpened" @click="uploads.open({ ...pick, directory: true })">
          {{ texts.uploadFolder }}
        </el-button>
        <el-button :icon="FolderAdd" @click="addFolder">{{ texts.newFolder }}</el-button>
      </div>
    </div>

    <el-alert v-if="error" :title="error" type="error" :closable="false" show-icon />
    <FileTable v-else-if="entries" :entries :link-to="(name) => linkTo([...names, name])" />

    <div class="drop-hint">
      <p>{{ texts.dropInto(label) }}</p>
    </div>
  </el-card>
</template>
