import { computed, inject, provide, reactive, type InjectionKey, type Slots } from 'vue'
import { IS_COMPACT } from '../../components/cards/compact'
import { VIEW } from '../../components/view'
import { ignore } from '../../core/abort'
import { createWording, type TextKey, type Wording } from '../../locales/wording'
import { panelLocaleFor } from '../locales/lookup'
import type { PanelLocale } from '../locales/panel-locale'
import type { UserUploads } from '../useUserUploads'

export type PanelWording = Wording<TextKey | keyof PanelLocale>

/** What every part of one user's panel reads. */
export interface Panel {
  uploads: UserUploads
  wording(): PanelWording
  /** The app's slots for the rows. */
  slots(): Slots
}

const PANEL: InjectionKey<Panel> = Symbol('upload panel')

export function usePanel(): Panel {
  return inject(PANEL)!
}

/** Also provides what the field's rows need. */
export function providePanel(uploads: UserUploads, fieldWording: () => Wording, slots: () => Slots): Panel {
  const wording = computed(() => {
    const texts = { ...panelLocaleFor(fieldWording().texts.lang), ...fieldWording().texts }
    // In a field, "Remove" takes the file out of the form. Here the file stays where it is.
    return createWording<keyof PanelLocale>({ ...texts, remove: texts.panelRemove })
  })
  const view = reactive({
    wording,
    disabled: false,
    props: {},
    cards: false,
    hasThumbnails: false,
    hidesLinks: true,
    tasks: uploads.list.rows,
    replace: undefined,
    hasPreviewListener: false,
    emitPreview: ignore,
    announce: ignore,
    move: ignore,
  })
  const panel: Panel = { uploads, wording: () => wording.value, slots }
  provide(VIEW, view)
  provide(
    IS_COMPACT,
    computed(() => false),
  )
  provide(PANEL, panel)
  return panel
}
