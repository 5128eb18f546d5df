import axios from 'axios'
import { ref } from 'vue'

/** A folder, or with `file` a file. */
export interface Entry {
  name: string
  file?: { url: string; size: number }
}

/** The id of the user who is signed in. */
export const user = ref<string>()

/** With this, the server refuses the request if another user has signed in in another tab. */
export const userHeader = () => ({ 'X-Drive-User': user.value })

async function call<T>(method: string, url: string, params?: object, data?: object): Promise<T> {
  const response = await axios({ baseURL: '/api/drive', method, url, params, data, headers: userHeader() })
  return response.data
}

export function messageOf(error: unknown): string {
  const fromServer = axios.isAxiosError(error) ? error.response?.data?.message : undefined
  return fromServer ?? String(error)
}

export async function loadSession(): Promise<void> {
  const session = await call<{ user?: string }>('GET', '/session')
  user.value = session.user
}

export async function signIn(id: string): Promise<void> {
  await call('POST', '/session', { user: id })
  user.value = id
}

export async function signOut(): Promise<void> {
  // This stops the uploads, so it comes before the session ends.
  user.value = undefined
  await call('DELETE', '/session')
}

export const listFolder = (folder: string) => call<Entry[]>('GET', '/entries', { folder })
export const makeFolder = (folder: string, name: string) => call('POST', '/folders', { folder, name })
export const findExisting = (folder: string, paths: string[]) =>
  call<string[]>('POST', '/existing', { folder }, paths)
export const getUsage = () => call<{ files: number; bytes: number }>('GET', '/usage')
