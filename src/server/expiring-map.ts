/** Holds each value for a time, and at most `capacity` values. The oldest goes first. */
export class ExpiringMap<Value> {
  private readonly entries = new Map<string, { value: Value; until: number }>()

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key)
    return entry && entry.until > Date.now() ? entry.value : undefined
  }

  set(key: string, value: Value, milliseconds: number): void {
    this.entries.delete(key)
    this.entries.set(key, { value, until: Date.now() + milliseconds })
    const [oldest] = this.entries.keys()
    if (this.entries.size > this.capacity) this.entries.delete(oldest!)
  }

  delete(key: string): void {
    this.entries.delete(key)
  }
}
