<script setup lang="ts">
import { ElProgress, useNamespace, useZIndex } from 'element-plus'
import { computed, h, ref, type FunctionalComponent } from 'vue'
import { useFocusKeeper } from '../../components/behaviours/useFocusKeeper'
import { useTheme } from '../../composables/useTheme'
import { usePanel } from './context'
import { createDoubleClickGuard } from './double-click'
import FailureBar from './FailureBar.vue'
import type { Layout } from './layout'
import PanelFooter from './PanelFooter.vue'
import PanelHeader from './PanelHeader.vue'
import PanelList from './PanelList.vue'
import { sameButtonIn } from './same-button'
import { useClosing } from './useClosing'
import { useFocusReturn } from './useFocusReturn'
import type { Heading } from './useHeading'
import { useListView } from './useListView'
import { useMediaQuery } from './useMediaQuery'
import { useMoving } from './useMoving'
import type { Overview } from './useOverview'

const props = defineProps<{ layout: Layout; overview: Overview; heading: Heading; notices: string[] }>()
const { layout } = props
const panel = usePanel()

// Our rules name this tag, which weighs less than the class in an app's own rule.
const Root: FunctionalComponent = (attributes, { slots }) =>
  h('chunked-upload-panel', attributes, slots.default?.())
Root.inheritAttrs = false
const root = ref<HTMLElement | null>(null)

const isBar = useMediaQuery('(max-width: 600px)')
const isLow = useMediaQuery('(max-height: 450px)')
const isCollapsed = computed(() => layout.isCollapsed ?? (isBar.value || isLow.value))

function toggle(): void {
  layout.isCollapsed = !isCollapsed.value
}

const theme = useTheme()
const { cssVarName } = useNamespace('upload')
const { initialZIndex } = useZIndex()
const variables = computed(() => ({
  ...theme.value,
  '--chunked-upload-line': `var(${cssVarName('border-color-lighter')})`,
  '--chunked-upload-danger-fill': `var(${cssVarName('color-danger-light-9')})`,
  '--chunked-upload-shadow': `var(${cssVarName('box-shadow')})`,
  // Dialogs, messages and poppers begin one higher. The mask of `v-loading` has this, and comes earlier in the page.
  '--chunked-upload-layer': initialZIndex.value,
}))

const hasFailureBar = computed(() => props.overview.failed > 0 && props.overview.files > 1)
const listView = useListView(() => hasFailureBar.value)
const { onlyFailed } = listView

const close = useClosing(panel, () => props.overview.isOver)
const { startDrag, moveByKey } = useMoving(root, layout, () => isBar.value)
const guardDoubleClick = createDoubleClickGuard()
useFocusKeeper(root, sameButtonIn)
useFocusReturn(root)
</script>

<template>
  <Root
    ref="root"
    class="chunked-upload-panel"
    :class="{ 'is-bar': isBar }"
    :style="variables"
    role="region"
    :aria-label="panel.wording().t('panelTitle')"
  >
    <div class="chunked-upload is-panel" @click.capture="guardDoubleClick">
      <PanelHeader
        :heading
        :notice="notices[0]"
        :is-collapsed
        :is-movable="!isBar"
        @drag="startDrag"
        @move="moveByKey"
        @toggle="toggle"
        @close="close"
      />
      <ElProgress
        v-if="!overview.isOver"
        class="chunked-upload-panel__progress"
        :percentage="overview.percent"
        :stroke-width="3"
        :show-text="false"
        :color="heading.state === 'uploading' ? undefined : 'var(--chunked-upload-muted)'"
        :aria-label="panel.wording().t('progress')"
      />
      <div v-if="!isCollapsed" class="chunked-upload-panel__content">
        <div v-if="notices.length" class="chunked-upload-panel__notices">
          <div v-for="notice in notices" :key="notice" :title="notice">
            <bdi>{{ notice }}</bdi>
          </div>
        </div>
        <FailureBar
          v-if="hasFailureBar"
          v-model:only-failed="onlyFailed"
          :can-retry="overview.retryAll > 0"
        />
        <!-- Shown under the list. The keyboard reaches it first, and not after thousands of rows. -->
        <PanelFooter v-if="overview.files > 1" :overview />
        <PanelList v-if="overview.files" :view="listView" />
      </div>
    </div>
  </Root>
</template>
