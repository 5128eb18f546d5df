import { shallowRef, watch, type Ref } from 'vue'
import { createSpeedometer } from '../core/speedometer'

const SAMPLE_MS = 500

/** The bytes a second of all files together. The sum of their own speeds would miss small files, which have none. */
export function useSpeed(bytesSent: () => number, isSending: () => boolean): Readonly<Ref<number>> {
  const speed = shallowRef(0)

  watch(isSending, (isOn, _before, onCleanup) => {
    if (!isOn) return
    const speedAt = createSpeedometer()
    speedAt(bytesSent())
    const timer = setInterval(() => {
      speed.value = speedAt(bytesSent())
    }, SAMPLE_MS)
    onCleanup(() => {
      clearInterval(timer)
      speed.value = 0
    })
  })

  return speed
}
