import type { Answer } from '../response'
import { unwrapped } from '../json'
import type { TransportResponse } from '../types'
import { hintAtIsSuccess, looksFailed, messageIn } from './envelope'
import { readPhpAnswer } from './php'

export function examine(response: TransportResponse, text: string, bodySize: number): Answer {
  const answer = readPhpAnswer(response, text, bodySize)
  const body = unwrapped(answer.response.data)
  return {
    ...answer,
    looksFailed: looksFailed(body),
    said: messageIn(body),
    hint: () => hintAtIsSuccess(body),
  }
}
