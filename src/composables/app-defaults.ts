import { computed, hasInjectionContext, inject, toValue, unref, type InjectionKey } from 'vue'

const FUNCTIONS = /^(headers|data|transform|before\w+|isSuccess|onUnauthorized|resolveUrl)$/
// A prop for one of these sets aside the default for the other too.
const RIVALS: Record<string, string> = { action: 'transport', transport: 'action' }

/** The props that were given to `app.use`. */
export const APP_DEFAULTS: InjectionKey<object> = Symbol('chunked-upload defaults')

/** The options, with the app's defaults for those that are not given. */
export function withAppDefaults<Options extends object>(options: Options): Options {
  const defaults = hasInjectionContext() ? inject(APP_DEFAULTS, {}) : {}
  const own = (name: string): unknown => optionIn(options, name)
  const filled = Object.keys(defaults)
    .filter((name) => name !== 'modelValue')
    .map((name) => [
      name,
      computed(() =>
        own(name) !== undefined || own(RIVALS[name] ?? name) ? own(name) : optionIn(defaults, name),
      ),
    ])
  return { ...options, ...Object.fromEntries(filled) }
}

/** An option's value. A function is a getter, unless the option takes one; an axios instance is a function too. */
export function optionIn(options: object, name: string): unknown {
  const given = unref((options as Record<string, unknown>)[name])
  return FUNCTIONS.test(name) || (typeof given === 'function' && 'interceptors' in given)
    ? given
    : toValue(given)
}
