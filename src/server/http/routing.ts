interface SplitUrl {
  /** The path under which the handler was reached. */
  base: string
  /** The rest of the path, or `''` if the URL is outside the base. */
  path: string
  query: URLSearchParams
}

interface Lookup<Route> {
  /** The route for both the method and the path, with its `:id`. */
  match?: { route: Route; id: string }
  /** The methods of all routes for the path. */
  allowedMethods: string[]
}

/** Splits a URL at the handler's base, which may or may not include the framework's mount point. */
export function splitUrl(url: string, originalUrl = url, ownBase: string): SplitUrl {
  const [path = '', search] = url.split(/\?(.*)/s)
  const [originalPath = ''] = originalUrl.split('?')
  const query = new URLSearchParams(search)

  if (path.startsWith(`${ownBase}/`)) {
    const mountPoint = originalPath.endsWith(path) ? originalPath.slice(0, -path.length) : ''
    return { base: mountPoint + ownBase, path: path.slice(ownBase.length), query }
  }
  if (originalPath.startsWith(`${ownBase}/`)) {
    return { base: ownBase, path: originalPath.slice(ownBase.length), query }
  }
  return { base: ownBase, path: '', query }
}

/** Finds routes that are named `'METHOD /path/:id'`. */
export class RouteTable<Route> {
  private readonly entries: { method: string; pattern: RegExp; route: Route }[] = []

  constructor(routes: Record<string, Route>) {
    for (const [name, route] of Object.entries(routes)) {
      const [method = '', path = ''] = name.split(' ')
      const pattern = new RegExp(`^${path.replace(':id', '([^/]+)')}/?$`)
      this.entries.push({ method, pattern, route })
    }
  }

  find(method: string | undefined, path: string): Lookup<Route> {
    const entries = this.entries.filter(({ pattern }) => pattern.test(path))
    const allowedMethods = entries.map((entry) => entry.method)
    const found = entries.find((entry) => entry.method === method)
    if (!found) return { allowedMethods }

    const id = found.pattern.exec(path)?.[1] ?? ''
    return { match: { route: found.route, id }, allowedMethods }
  }
}
