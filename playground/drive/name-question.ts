import { shallowRef } from 'vue'

type Answer = 'replace' | 'keep-both' | 'skip' | 'cancel'

interface Question {
  names: string[]
  folder: string | undefined
  answer(given: Answer): void
}

/** What NameQuestion.vue shows. The manager runs `beforeAdd` for one pick at a time. */
export const question = shallowRef<Question>()

/** `signal` aborts when the pick is stopped, as by a sign-out. */
export function askAboutNames(
  names: string[],
  folder: string | undefined,
  signal: AbortSignal,
): Promise<Answer> {
  return new Promise((resolve) => {
    const cancel = (): void => answer('cancel')

    function answer(given: Answer): void {
      signal.removeEventListener('abort', cancel)
      question.value = undefined
      resolve(given)
    }

    if (signal.aborted) return resolve('cancel')
    signal.addEventListener('abort', cancel)
    question.value = { names, folder, answer }
  })
}
