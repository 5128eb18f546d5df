export type PlainHeaders = Record<string, unknown>

/** Later ones win, in any letter case. The result is plain, as one axios cannot read another's `AxiosHeaders`. */
export function mergeHeaders(...sources: unknown[]): PlainHeaders {
  const entries = sources.flatMap(entriesOf)
  return Object.fromEntries(new Map(entries.map((entry) => [entry[0].toLowerCase(), entry])).values())
}

/** Those with a value, as text. To axios, `null` and `false` mean that a header is left out. */
export function headerTexts(headers: unknown, rename = (name: string) => name): Record<string, string> {
  return Object.fromEntries(
    entriesOf(headers)
      .filter(([, value]) => value != null && value !== false)
      .map(([name, value]) => [rename(name), [value].flat().join(', ')]),
  )
}

export function byLowerCaseName(headers: unknown): Record<string, string | undefined> {
  return headerTexts(headers, (name) => name.toLowerCase())
}

function entriesOf(headers: unknown): [string, unknown][] {
  // axios 1.0 and 1.1 show an instance's default headers only through `toJSON`.
  const shown = (headers as { toJSON?(): object } | undefined)?.toJSON?.()
  return Object.entries({ ...shown, ...(headers as object) })
}
