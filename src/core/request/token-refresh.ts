import { messageOf, UploadError } from '../error'

/** Calls the app's `on-unauthorized` once, however many requests met the same expired token. */
export class TokenRefresh {
  /** Changes with each refresh: a request notes it before it reads the token. */
  generation = 0
  /** The refresh that is under way. */
  pending: Promise<void> | undefined

  /** Resolves when there is a newer token than the one of `generation`. */
  async renew(generation: number, refresh: () => unknown): Promise<void> {
    if (generation === this.generation) {
      this.generation++
      this.pending = this.run(refresh)
    }
    await this.pending
  }

  private async run(refresh: () => unknown): Promise<void> {
    const { generation } = this
    try {
      // Called in a later microtask, so that `pending` is set by then.
      await Promise.resolve().then(refresh)
    } catch (cause) {
      throw new UploadError('unauthorized', messageOf(cause), { status: 401, cause })
    } finally {
      if (generation === this.generation) this.pending = undefined
    }
  }
}

const refreshes = new WeakMap<object, TokenRefresh>()

/** The user has changed. A refresh for the last one, which may be a login dialog, must not hold up the next. */
export function abandonRefresh(callback: object): void {
  const refresh = refreshes.get(callback)
  if (refresh) refresh.pending = undefined
}

/** One uploader keeps its state when its callback is replaced, and uploaders with one callback share theirs. */
export function createRefreshLookup(): (callback: object | undefined) => TokenRefresh {
  let current = new TokenRefresh()
  return (callback) => {
    if (callback) {
      current = refreshes.get(callback) ?? current
      refreshes.set(callback, current)
    }
    return current
  }
}
