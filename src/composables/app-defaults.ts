import { computed, hasInjectionContext, inject, toValue, unref, type InjectionKey } from 'vue'

const TAKES_A_FUNCTION = /^(headers|data|transform|before\w+|isSuccess|onUnauthorized|resolveUrl)$/
// A prop for one of these sets aside the default for the other too.
const ALTERNATIVES: Record<string, string> = { action: 'transport', transport: 'action' }

/** The props that were given to `app.use`. */
export const APP_DEFAULTS: InjectionKey<object> = Symbol('chunked-upload defaults')

/** The options, with the app's defaults for those that are not given. */
export function withAppDefaults<Options extends object>(options: Options): Options {
  const defaults = hasInjectionContext() ? inject(APP_DEFAULTS, {}) : {}

  function valueOf(name: string): unknown {
    const own = optionIn(options, name)
    const alternative = ALTERNATIVES[name]
    if (own !== undefined || (alternative && optionIn(options, alternative))) return own
    return optionIn(defaults, name)
  }

  const filled: Record<string, unknown> = {}
  for (const name of Object.keys(defaults)) {
    if (name !== 'modelValue') filled[name] = computed(() => valueOf(name))
  }
  return { ...options, ...filled }
}

/** An option's value. A function is a getter, unless the option takes one; an axios instance is a function too. */
export function optionIn(options: object, name: string): unknown {
  const given = unref((options as Record<string, unknown>)[name])
  const isAxios = typeof given === 'function' && 'interceptors' in given
  if (isAxios || TAKES_A_FUNCTION.test(name)) return given
  return toValue(given)
}
