import { AsyncLocalStorage } from 'node:async_hooks'
import { messageOf } from '../core/error'
import type { MaybePromise } from '../core/types'
import { hasCode, refusal } from './http/errors'

const currentHook = new AsyncLocalStorage<{ isRunning: boolean }>()

/** False in a job that a hook has started, once that hook has ended. */
export function isInHook(): boolean {
  return currentHook.getStore()?.isRunning ?? false
}

export async function runHook<T>(hook: () => MaybePromise<T>): Promise<T> {
  const state = { isRunning: true }
  try {
    return await currentHook.run(state, hook)
  } finally {
    state.isRunning = false
  }
}

/** Runs a hook that may refuse the file. */
export async function runRefusingHook(hook: () => unknown): Promise<unknown> {
  try {
    return await runHook(hook)
  } catch (error) {
    // By name, since an app's bundle may hold a second copy of the class.
    const refuses = hasCode(error, 'refused') && (error as Error).name === 'UploadError'
    if (refuses) throw refusal(messageOf(error) || 'The file is not allowed')
    throw error
  }
}
