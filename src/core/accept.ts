// `*`, `*.*` or `*/*`.
const ANY_FILE = /^\*([./]\*)?$/

/** `'zip, *.TAR, image/*'` becomes `['.zip', '.tar', 'image/*']`. No rules means any file. */
export function parseAccept(accept: string | null | undefined): string[] {
  const rules = (accept ?? '')
    .toLowerCase()
    .split(/[\s,;|，]+/)
    .filter(Boolean)
  if (rules.some((rule) => ANY_FILE.test(rule))) return []
  return [...new Set(rules.map(normalizeRule))]
}

function normalizeRule(rule: string): string {
  const isMediaType = rule.includes('/')
  return isMediaType ? rule : rule.replace(/^\*?\.?/, '.')
}

/** True if the name or the reported type fits a rule. If not, the table in `media-types` may know better. */
export function matchesAsGiven(file: { name: string; type?: string }, rules: string[]): boolean {
  if (!rules.length) return true
  return rules.some((rule) => {
    if (rule.startsWith('.')) return file.name.toLowerCase().endsWith(rule)
    return covers(rule, bareType(file.type))
  })
}

export function covers(rule: string, type: string): boolean {
  return rule.endsWith('/*') ? type.startsWith(rule.slice(0, -1)) : type === rule
}

/** True if only the table in `media-types` can tell whether the file fits. */
export function needsTable(file: { name: string; type?: string }, rules: string[]): boolean {
  return !matchesAsGiven(file, rules) && rules.some((rule) => rule.includes('/'))
}

/** `'Text/Plain; charset=utf-8'` becomes `'text/plain'`. */
export function bareType(type = ''): string {
  return type.replace(/;.*/s, '').trim().toLowerCase()
}
