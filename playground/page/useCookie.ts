import { ref, watch, type Ref } from 'vue'

/** A setting that outlives a reload, and that the server can read. */
export function useCookie<T>(name: string, initial: T): Ref<T> {
  const key = `playground-${name}=`
  const saved = document.cookie.split('; ').find((cookie) => cookie.startsWith(key))
  const value = ref(saved ? JSON.parse(decodeURIComponent(saved.slice(key.length))) : initial)
  watch(value, (next) => {
    document.cookie = `${key}${encodeURIComponent(JSON.stringify(next))}; path=/`
  })
  return value
}
