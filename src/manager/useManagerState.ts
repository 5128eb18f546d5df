import { useGlobalConfig } from 'element-plus'
import { computed, shallowRef, type Ref } from 'vue'
import type { UploaderOptions } from '../composables/options'
import { zonesCode } from '../composables/picking/useDropTarget'
import { sessionCode } from '../composables/restore/useRestore'
import { useSettings } from '../composables/settings'
import { loadTypeTable } from '../composables/type-table'
import { useWording } from '../composables/useWording'
import { ignore } from '../core/abort'
import type { Events } from './events'
import type { UploadManagerOptions } from './types'
import { useCurrentUploads, type CurrentUploads } from './useCurrentUploads'
import type { Shared } from './useUserUploads'

/** What the manager's methods and the panel work on. */
export interface ManagerState extends Shared, CurrentUploads {
  /** The panel sets it. The manager is outside all components, and so sees no `el-config-provider`. */
  panelLanguage: Ref<string | undefined>
}

export function useManagerState(given: UploadManagerOptions, events: Events): ManagerState {
  const options = { ...given, user: undefined, multiple: true } as UploaderOptions
  const settings = useSettings(options)
  const panelLanguage = shallowRef<string>()
  const appLocale = useGlobalConfig('locale')
  const language = computed(() => panelLanguage.value ?? appLocale.value?.name ?? 'en')
  const shared = { options, settings, wording: useWording(given.locale, language), events }
  fetchCodeForLaterPages(given)
  return { ...shared, ...useCurrentUploads(given, shared), panelLanguage }
}

/** A page that is opened hours later may want these, when a deploy has removed them. */
function fetchCodeForLaterPages({ restoreKey }: UploadManagerOptions): void {
  if (!globalThis.document) return
  zonesCode.fetchWhen(() => true)
  sessionCode.fetchWhen(() => restoreKey)
  loadTypeTable().catch(ignore)
}
