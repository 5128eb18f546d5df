import { onMounted, shallowRef, watch, type Ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { safeLink } from '../safe-link'
import type { View } from '../view'

type Url = string | undefined

/** What `resolve-url` returned last, so that a row's thumbnail and link share one call. */
const cache = new WeakMap<UploadTask, { fileKey: string; url: Promise<Url> }>()

function fileKeyOf({ result }: UploadTask): string {
  return result ? `${result.id} ${result.url}` : ''
}

/** Where a row's stored file can be fetched. A signed link expires, so `renew` asks for another. */
export async function storedUrl(
  task: UploadTask,
  { props }: View,
  { renew }: { renew: boolean },
): Promise<Url> {
  const { result } = task
  const { resolveUrl } = props
  if (!result || !resolveUrl) return safeLink(result?.url)

  const fileKey = fileKeyOf(task)
  const cached = cache.get(task)
  if (cached?.fileKey === fileKey) {
    const url = await cached.url
    // Content that the app has fetched does not expire.
    const isLocal = /^(blob|data):/.test(url ?? '')
    if (!renew || isLocal) return url
  }

  const resolve = async (): Promise<Url> => {
    const resolved = await resolveUrl({ ...result, name: task.name })
    return safeLink(resolved ?? undefined)
  }
  const url = resolve().catch((error: unknown) => {
    cache.delete(task)
    console.error(error)
    return undefined
  })
  cache.set(task, { fileKey, url })
  return url
}

/** The same as a ref, while `isWanted`. A server never calls `resolve-url`. */
export function useStoredUrl(
  task: UploadTask,
  view: View,
  isWanted = (): boolean => true,
): { url: Ref<Url>; renew(): Promise<void> } {
  const url = shallowRef<Url>()
  if (isWanted() && !view.props.resolveUrl) url.value = safeLink(task.result?.url)

  /** All that the URL depends on. Not `resolve-url` itself, which may be a new function on each render. */
  function inputs(): string {
    return isWanted() ? `${Boolean(view.props.resolveUrl)} ${fileKeyOf(task)}` : ''
  }

  async function update({ renew }: { renew: boolean }): Promise<void> {
    const inputsBefore = inputs()
    const next = isWanted() ? await storedUrl(task, view, { renew }) : undefined
    if (inputs() !== inputsBefore) return
    // A renewal that fails leaves the old link.
    if (next || !renew) url.value = next
  }

  onMounted(() => watch(inputs, () => update({ renew: false }), { immediate: true }))
  return { url, renew: () => update({ renew: true }) }
}
