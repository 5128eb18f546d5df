/** One response to a listing request. */
export interface Page<Item> {
  items: Item[]
  isTruncated: boolean | undefined
  nextToken: string | undefined
}

/**
 * The items of every page. Throws if the store cuts the listing short, since a partial listing would give
 * a wrong `usage`, or let shared content pass for unused.
 */
export async function* readPages<Item>(
  subject: string,
  readPage: (token: string | undefined) => Promise<Page<Item>>,
): AsyncGenerator<Item> {
  const usedTokens = new Set<string>()
  let token: string | undefined
  while (true) {
    const page = await readPage(token)
    yield* page.items
    if (!page.isTruncated) return

    token = page.nextToken
    if (!token || usedTokens.has(token)) {
      throw new Error(`The listing of ${subject} is truncated, and has no token for its next page`)
    }
    usedTokens.add(token)
  }
}
