import { useLocale } from 'element-plus'
import {
  computed,
  hasInjectionContext,
  shallowRef,
  toValue,
  watch,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue'
import { ignore } from '../core/abort'
import type { UploadLocale } from '../core/locale'
import { en } from '../locales/en'
import { localeFor } from '../locales/lookup'
import { createWording, type Wording } from '../locales/wording'

/** The texts for Element Plus's language, under those that the app gives. */
export function useWording(
  own: MaybeRefOrGetter<Partial<UploadLocale> | undefined>,
  language: Readonly<Ref<string>> | undefined = hasInjectionContext() ? useLocale().lang : undefined,
): () => Wording {
  const base = shallowRef(en)

  watch(
    () => language?.value ?? 'en',
    async (name) => {
      const found = localeFor(name)
      if (!(found instanceof Promise)) {
        base.value = found
        return
      }
      // If the fetch fails, the texts stay in the last language.
      const fetched = await found.catch(ignore)
      if (fetched && name === language?.value) base.value = fetched
    },
    { immediate: true },
  )

  const wording = computed(() => {
    const given = Object.entries(toValue(own) ?? {}).filter(([, text]) => typeof text === 'string')
    return createWording<never>({ ...base.value, ...Object.fromEntries(given) })
  })
  return () => wording.value
}
