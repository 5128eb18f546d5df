import { onMounted, shallowRef, watch, type Ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { safeLink } from '../safe-link'
import type { View } from '../view'

type Url = string | undefined

type Purpose = 'thumbnail' | 'preview' | 'download'

/** What `resolve-url` returned last for a row, by purpose. */
const cache = new WeakMap<UploadTask, { fileKey: string; urls: Map<Purpose, Promise<Url>> }>()

/** False also for a function that hides its second parameter: behind a default value, or in a wrapper. */
export function takesPurpose({ props }: View): boolean {
  return (props.resolveUrl?.length ?? 0) > 1
}

function fileKeyOf({ result }: UploadTask): string {
  return result ? `${result.id} ${result.url}` : ''
}

/** Where a row's stored file can be fetched. A signed link expires, so `renew` asks for another. */
export async function storedUrl(
  task: UploadTask,
  view: View,
  purpose: Purpose,
  { renew }: { renew: boolean },
): Promise<Url> {
  const { result } = task
  const { resolveUrl } = view.props
  if (!result || !resolveUrl) return safeLink(result?.url)

  const fileKey = fileKeyOf(task)
  if (cache.get(task)?.fileKey !== fileKey) cache.set(task, { fileKey, urls: new Map() })
  const { urls } = cache.get(task)!
  // A function of one parameter is called once for the whole row. It is asked for the download: if it does
  // read the purpose, the whole file can stand in for a thumbnail, but not the other way round.
  const shared = takesPurpose(view) ? purpose : 'download'
  const cached = urls.get(purpose) ?? urls.get(shared)
  if (cached) {
    const url = await cached
    // Content that the app has fetched does not expire.
    const isLocal = /^(blob|data):/.test(url ?? '')
    if (!renew || isLocal) return url
  }

  const asked = renew ? purpose : shared
  const resolve = async (): Promise<Url> => {
    const resolved = await resolveUrl({ ...result, name: task.name }, asked)
    return safeLink(resolved ?? undefined)
  }
  const url = resolve().catch((error: unknown) => {
    urls.delete(asked)
    console.error(error)
    return undefined
  })
  urls.set(asked, url)
  return url
}

/** The same as a ref, while `isWanted`. A server never calls `resolve-url`. */
export function useStoredUrl(
  task: UploadTask,
  view: View,
  purpose: Purpose,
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
    const next = isWanted() ? await storedUrl(task, view, purpose, { renew }) : undefined
    if (inputs() !== inputsBefore) return
    // A renewal that fails leaves the old link.
    if (next || !renew) url.value = next
  }

  onMounted(() => watch(inputs, () => update({ renew: false }), { immediate: true }))
  return { url, renew: () => update({ renew: true }) }
}
