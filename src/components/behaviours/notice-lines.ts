import type { TextKey, Wording } from '../../locales/wording'

/** The names of files, for each kind of notice. */
export type Noted = Partial<Record<TextKey, string[]>>

export function noticeLine({ t, list, shortened }: Wording, key: TextKey, names: string[]): string {
  return t(key, { names: list(shortened(names), 'conjunction') })
}

export function noticeLines(wording: Wording, noted: Noted, isWaitingForServer: boolean): string[] {
  const lines = Object.entries(noted).map(([key, names]) => noticeLine(wording, key as TextKey, names))
  return isWaitingForServer ? [wording.t('outage'), ...lines] : lines
}
