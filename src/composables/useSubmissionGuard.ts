import { getCurrentScope, h, onScopeDispose, toValue, type MaybeRefOrGetter } from 'vue'
import type { UploadLocale } from '../core/locale'
import type { HashAlgorithm } from '../core/types'
import { hashSubmission } from '../hashing/hash-submission'
import type { Submission } from '../hashing/submission'
import { ask, inTurn } from './questions/ask'
import { useHashingCode } from './useOptionalCode'
import { useWording } from './useWording'

/** Options of `useSubmissionGuard`. */
export interface UseSubmissionGuardOptions {
  /** The hashes of earlier submissions. */
  known: MaybeRefOrGetter<Iterable<string> | null | undefined>
  /** `'md5'` unless given. */
  algorithm?: MaybeRefOrGetter<HashAlgorithm | undefined>
  /** Texts in place of those for Element Plus's language. */
  locale?: MaybeRefOrGetter<Partial<UploadLocale> | undefined>
}

/** What `useSubmissionGuard` returns. */
export interface UseSubmissionGuardReturn {
  /** The submission's hash, or `null` if it is known and the user declines to send it again. */
  check(submission: Submission): Promise<string | null>
}

/** Asks before an identical form is sent again. */
export function useSubmissionGuard(options: UseSubmissionGuardOptions): UseSubmissionGuardReturn {
  const wording = useWording(options.locale)
  const life = new AbortController()
  if (getCurrentScope()) onScopeDispose(() => life.abort())
  useHashingCode(() => toValue(options.algorithm))

  function askToRepeat(): Promise<boolean> {
    const { t } = wording()
    const question = {
      title: t('submissionTitle'),
      body: () => h('p', t('submissionMessage')),
      yes: t('submissionSend'),
      no: t('submissionCancel'),
    }
    return ask(question, life.signal)
  }

  return {
    async check(submission) {
      const hash = await hashSubmission(submission, { algorithm: toValue(options.algorithm) })
      const isKnown = [...(toValue(options.known) ?? [])].some((known) => known.trim().toLowerCase() === hash)
      if (!isKnown) return hash
      const wantsToRepeat = await inTurn(askToRepeat, life.signal).catch(() => false)
      return wantsToRepeat ? hash : null
    },
  }
}
