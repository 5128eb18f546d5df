/**
 * Does the work for each item, in their order, and for at most `laneCount` at once. After an error, it still waits for
 * the other lanes. It costs less than a limiter, which makes each item wait by itself.
 */
export async function eachInLanes<T>(
  items: T[],
  laneCount: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const rest = items.values()

  async function runLane(): Promise<void> {
    for (const item of rest) await work(item)
  }

  const lanes = Array.from({ length: Math.min(laneCount, items.length) }, runLane)
  await Promise.allSettled(lanes)
  await Promise.all(lanes)
}
