import { onMounted, shallowRef, watch, type Ref } from 'vue'
import type { UploadTask } from '../../core/types'
import { safeLink } from '../safe-link'
import type { View } from '../view'

type Url = string | undefined

/** What `resolve-url` said last, so that a row's thumbnail and link share one call. */
const answers = new WeakMap<UploadTask, { place: string; url: Promise<Url> }>()

const placeOf = ({ result }: UploadTask): string => (result ? `${result.id} ${result.url}` : '')

/** Where a row's stored file can be fetched. A signed link expires, so `anew` asks for another. */
export async function storedUrl(task: UploadTask, { props }: View, anew = false): Promise<Url> {
  const { result } = task
  const { resolveUrl } = props
  if (!result || !resolveUrl) return safeLink(result?.url)
  const place = placeOf(task)
  const last = answers.get(task)
  if (last?.place === place) {
    const url = await last.url
    // Content that the app has fetched does not expire.
    if (!anew || /^(blob|data):/.test(url ?? '')) return url
  }
  const ask = async (): Promise<Url> =>
    safeLink((await resolveUrl({ ...result, name: task.name })) ?? undefined)
  const url = ask().catch((error: unknown) => {
    answers.delete(task)
    console.error(error)
    return undefined
  })
  answers.set(task, { place, url })
  return url
}

/** The same as a ref, while `isWanted`. A server never calls `resolve-url`. */
export function useStoredUrl(
  task: UploadTask,
  view: View,
  isWanted = (): boolean => true,
): { url: Ref<Url>; renew(): Promise<void> } {
  const url = shallowRef(isWanted() && !view.props.resolveUrl ? safeLink(task.result?.url) : undefined)
  // Not the function itself, which a template may make anew on each render.
  const question = (): string => (isWanted() ? `${!view.props.resolveUrl} ${placeOf(task)}` : '')

  async function update(anew: boolean): Promise<void> {
    const asked = question()
    const answer = asked ? await storedUrl(task, view, anew) : undefined
    if (asked === question()) url.value = answer ?? (anew ? url.value : undefined)
  }

  onMounted(() => watch(question, () => update(false), { immediate: true }))
  return { url, renew: () => update(true) }
}
