<script setup lang="ts">
import { computed, renderSlot, type FunctionalComponent } from 'vue'
import FileIcon from '../../components/content/FileIcon.vue'
import { Play } from '../../components/icons'
import type { RowSlots } from '../../components/slots'
import TaskRow from '../../components/TaskRow.vue'
import type { Task } from '../../engine/task'
import { usePanel } from './context'
import { folderOf } from '../folders'
import IconButton from './IconButton.vue'
import RowTitle from './RowTitle.vue'

const { task } = defineProps<{ task: Task }>()
const { uploads, wording, slots } = usePanel()
const { row } = task
const folder = folderOf(task)

// The folder's own row has its name and the label.
const name = computed(() => (folder && row.path ? row.path.slice(folder.name.length + 1) : row.name))
const directory = computed(() => name.value.split('/').slice(0, -1).join('/'))

/** One of the app's slots, with our content if that is absent or empty. */
const AppSlot: FunctionalComponent<{ name: keyof RowSlots }> = (props, { slots: own }) => {
  const index = slots()[props.name] ? uploads.list.rows.value.indexOf(row) : 0
  return renderSlot(slots(), props.name, { task: row, index }, own.default)
}
AppSlot.props = ['name']
</script>

<template>
  <AppSlot name="file">
    <TaskRow :task="row">
      <template #icon>
        <AppSlot name="file-icon"><FileIcon :task="row" /></AppSlot>
      </template>
      <template #name>
        <RowTitle :label="folder ? undefined : row.label">
          <div
            class="chunked-upload__name chunked-upload-panel__path"
            dir="auto"
            :title="row.path ?? row.name"
          >
            <span>{{ directory }}</span>
            <span>{{ name.slice(directory.length) }}</span>
          </div>
        </RowTitle>
      </template>
      <template v-if="slots()['file-extra']" #extra><AppSlot name="file-extra" /></template>
      <template #actions>
        <AppSlot v-if="slots()['file-actions']" name="file-actions" />
        <IconButton
          v-if="row.status === 'ready'"
          :icon="Play"
          :label="wording().t('panelStart', { name: row.name })"
          @click="row.resume()"
        />
      </template>
    </TaskRow>
  </AppSlot>
</template>
