import { nextTick } from 'vue'
import { createLimiter } from '../../core/limiter'
import { filterFields } from '../../engine/data-fields'
import { applyChanges, changesBetween, NO_CHANGES, type TargetChanges } from '../../engine/target'
import { isPromise, targetOf, type GivenProps } from './given-target'
import { changesMadeBy } from './prop-changes'

/** Runs the `before-upload` hooks that take only the file, and so can set its fields only by changing the props. */
export class SharedDataHooks {
  // They take turns, or nobody could tell whose change is whose.
  private readonly lock = createLimiter(() => 1)
  /** A hook that sets a field to the value that the last one left has changed nothing, so their changes add up. */
  private written: TargetChanges = NO_CHANGES
  private hasWritten = false

  constructor(private readonly given: GivenProps) {}

  /** Returns what the hook has set for its file. `hook` must not reject, since even a refusal may have written. */
  async run(hook: () => Promise<unknown>, signal: AbortSignal): Promise<TargetChanges> {
    const unlock = await this.lock.acquire(signal)
    try {
      // A render that is due would pass for the hook's doing.
      await nextTick()
      const before = targetOf(this.given)
      const running = changesMadeBy(hook, this.given)
      await nextTick()
      this.noteWrites(changesBetween(before, targetOf(this.given)))
      if (!this.hasWritten && !this.isDataAnObject()) unlock()

      const changes = await running
      this.noteWrites(changes)
      this.written = applyChanges(this.written, changes)
      return this.stillInProps()
    } finally {
      unlock()
    }
  }

  /** What hooks have written, less what the app has overwritten since. */
  stillInProps(): TargetChanges {
    const now = targetOf(this.given)
    const overwritten = changesBetween(applyChanges(now, this.written), now)
    const kept = { ...this.written }
    for (const part of Object.keys(overwritten)) delete kept[part as keyof TargetChanges]
    kept.fields = filterFields(this.written.fields, (name) => !(name in overwritten.fields))
    this.written = kept
    return kept
  }

  private noteWrites({ fields, ...otherParts }: TargetChanges): void {
    if (Object.keys({ ...fields, ...otherParts }).length) this.hasWritten = true
  }

  private isDataAnObject(): boolean {
    const { data } = this.given()
    return typeof data === 'object' && !isPromise(data)
  }
}
