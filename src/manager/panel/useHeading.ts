import { computed, shallowRef, type ComputedRef } from 'vue'
import type { Panel } from './context'
import { useEventListener } from './useEventListener'
import type { Phase, Overview } from './useOverview'

/** What the panel's header says. */
export interface Heading {
  state: Phase | 'offline' | 'outage'
  title: string
  /** How many have failed, unless the title says so. */
  failures: string
  details: string
}

export function useHeading(
  { uploads, wording }: Panel,
  overview: ComputedRef<Overview>,
): ComputedRef<Heading> {
  const isOnline = shallowRef(navigator.onLine)
  for (const type of ['online', 'offline'] as const) {
    useEventListener(window, type, () => {
      isOnline.value = navigator.onLine
    })
  }
  // A server on this device, or on its local network, can be reached all the same.
  const isOffline = computed(
    () => !isOnline.value && uploads.list.rows.value.some(({ status }) => status === 'offline'),
  )

  function currentState(): Heading['state'] {
    const { phase } = overview.value
    if (phase !== 'uploading') return phase
    if (isOffline.value) return 'offline'
    return uploads.isWaitingForServer() ? 'outage' : phase
  }

  function titleFor(state: Heading['state']): string {
    const { t } = wording()
    const { files, done, failed } = overview.value
    switch (state) {
      case 'uploading':
        return t('panelUploading', { position: done + failed + 1, total: files })
      case 'offline':
        return t('panelOffline')
      case 'outage':
        return t('panelOutage')
      case 'adding':
        return t('queued')
      case 'error':
        return t('summaryFailed', { count: failed })
      case 'success':
        return t('panelUploaded', { count: done })
      case 'empty':
        return t('panelTitle')
      default:
        return t(state)
    }
  }

  function detailsFor(state: Heading['state']): string[] {
    const { t, size, speed, duration, percent } = wording()
    const { files, done, failed, loaded, size: bytes } = overview.value
    if (!files) return []
    if (state === 'success') return [size(bytes)]
    // The total is not known yet.
    if (state === 'adding') return [t('panelUploaded', { count: done })]
    if (state !== 'uploading') return [t('summary', { done, total: files })]

    const totals = uploads.totals.value
    // The count of failed files takes its room.
    const progress = failed ? [] : [percent(overview.value.percent)]
    if (!totals.eta) return [...progress, `${size(loaded)} / ${size(bytes)}`]
    return [...progress, speed(totals.speed), t('timeLeft', { time: duration(totals.eta) })]
  }

  return computed(() => {
    const state = currentState()
    const { failed } = overview.value
    const failures = failed && state !== 'error' ? wording().t('summaryFailed', { count: failed }) : ''
    return { state, title: titleFor(state), failures, details: detailsFor(state).join(' · ') }
  })
}
