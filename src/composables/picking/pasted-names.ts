const JUST_MADE_MS = 2000

/**
 * A browser gives every pasted screenshot the same name, so a server that stores by name would keep only the last.
 * That name depends on the language. What tells a screenshot from a copied file is that the paste has just made it.
 */
export function withDistinctName(file: File): File {
  const { name, type, lastModified } = file
  const isJustMade = Math.abs(Date.now() - lastModified) < JUST_MADE_MS
  if (!isJustMade || !type.startsWith('image/')) return file
  const random = Math.random().toString(36).slice(2, 8)
  const distinctName = name.replace(/(\.\w+)?$/, `-${lastModified}-${random}$&`)
  return new File([file], distinctName, { type, lastModified })
}
