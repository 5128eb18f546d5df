import { shallowReadonly, shallowRef, toValue, watch, type MaybeRefOrGetter, type Ref } from 'vue'
import type { HashAlgorithm } from '../core/types'
import { hashFile } from '../hashing/hash-file'
import { useHashingCode } from './useOptionalCode'

/** Options of `useFileHash`. */
export interface UseFileHashOptions {
  /** `'md5'` unless given. */
  algorithm?: MaybeRefOrGetter<HashAlgorithm | undefined>
}

/** What `useFileHash` returns. */
export interface UseFileHashReturn {
  /** The hex digest, once it is known. */
  hash: Readonly<Ref<string | undefined>>
  /** The share that is done, from 0 to 1. */
  progress: Readonly<Ref<number>>
  /** True while the file is being read. */
  hashing: Readonly<Ref<boolean>>
  /** Why there is no hash. A cancel is no error. */
  error: Readonly<Ref<Error | undefined>>
  /** Stops the work. */
  cancel(): void
}

/** Hashes a file in a worker, and again whenever it changes. */
export function useFileHash(
  file: MaybeRefOrGetter<Blob | null | undefined>,
  options: UseFileHashOptions = {},
): UseFileHashReturn {
  const hash = shallowRef<string>()
  const progress = shallowRef(0)
  const hashing = shallowRef(false)
  const error = shallowRef<Error>()
  let controller: AbortController | undefined

  useHashingCode(() => toValue(options.algorithm))

  function cancel(): void {
    controller?.abort()
    hashing.value = false
  }

  function onProgress(fraction: number): void {
    progress.value = fraction
  }

  async function start(blob: Blob, algorithm: HashAlgorithm | undefined): Promise<void> {
    controller = new AbortController()
    const { signal } = controller
    hashing.value = true
    try {
      hash.value = await hashFile(blob, { algorithm, signal, onProgress })
    } catch (thrown) {
      if (!signal.aborted) error.value = thrown as Error
    }
    if (!signal.aborted) hashing.value = false
  }

  watch(
    [() => toValue(file), () => toValue(options.algorithm)],
    ([blob, algorithm], _before, onCleanup) => {
      onCleanup(cancel)
      hash.value = undefined
      error.value = undefined
      progress.value = 0
      if (blob) void start(blob, algorithm)
    },
    { immediate: true },
  )

  return {
    hash: shallowReadonly(hash),
    progress: shallowReadonly(progress),
    hashing: shallowReadonly(hashing),
    error: shallowReadonly(error),
    cancel,
  }
}
