import { getCurrentInstance, onBeforeUpdate, shallowRef, type Ref } from 'vue'

/** True while the app listens for this event. Vue keeps the listeners of declared events out of `$attrs`. */
export function useListener(name: 'onError' | 'onPreview'): Readonly<Ref<boolean>> {
  const instance = getCurrentInstance()!

  function isGiven(): boolean {
    const given = instance.vnode.props ?? {}
    return Boolean(given[name] || given[`${name}Once`])
  }

  const hasListener = shallowRef(isGiven())
  onBeforeUpdate(() => {
    hasListener.value = isGiven()
  })
  return hasListener
}
