/** A URL from a server or a stored form, unless following it could run a script. */
export function safeLink(url: string | undefined): string | undefined {
  if (!url) return undefined
  try {
    const { protocol, pathname } = new URL(url, 'http://relative.invalid')
    const isPicture = protocol === 'data:' && /^image\/(?!svg)/.test(pathname)
    return isPicture || ['http:', 'https:', 'blob:'].includes(protocol) ? url : undefined
  } catch {
    return undefined
  }
}
