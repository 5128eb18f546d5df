import { defineAsyncComponent } from 'vue'

// What a plain field for one file never needs. Each takes its export itself: Vue does not know esbuild's modules.
export const HandlePicker = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./HandlePicker')).default,
)
export const ListSorter = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./sorting')).ListSorter,
)
export const ListSummary = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./queue')).ListSummary,
)
export const ListWindow = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./queue')).ListWindow,
)
export const ResolvedDownload = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./content')).ResolvedDownload,
)
export const SortHandle = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./sorting')).SortHandle,
)
export const TaskThumbnail = /* @__PURE__ */ defineAsyncComponent(
  async () => (await import('./content')).TaskThumbnail,
)
