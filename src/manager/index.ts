import type { DefineComponent } from 'vue'
import type { RowSlots } from '../components/slots'
import Component from './panel/UploadPanel.vue'

export { createUploadManager } from './create-manager'
export { useUploadManager } from './injection'

// Written out, because the type that vue-tsc makes of a component fits only the Vue that built it.
type Panel = DefineComponent & (new () => { $slots: RowSlots })

/** The floating list of the upload manager. Put it once in the app's layout. */
export const UploadPanel = Component as unknown as Panel

declare module 'vue' {
  interface GlobalComponents {
    UploadPanel: typeof UploadPanel
  }
}
