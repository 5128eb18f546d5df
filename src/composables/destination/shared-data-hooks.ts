import { nextTick } from 'vue'
import { createLimiter } from '../../core/limiter'
import { filterFields } from '../../engine/data-fields'
import { applyChanges, changesBetween, NO_CHANGES, type TargetChanges } from '../../engine/target'
import { isPromise, targetOf, type GivenProps } from './given-target'
import { changesMadeBy } from './prop-changes'

/** Runs `before-upload`, which may set its file's fields by changing the props that all files share. */
export class SharedDataHooks {
  // They take turns, or nobody could tell whose change is whose.
  private readonly lock = createLimiter(() => 1)
  /** A hook that sets a field to the value that the last one left has changed nothing, so their changes add up. */
  private written: TargetChanges = NO_CHANGES
  private hasWritten = false
  private runningCount = 0

  constructor(private readonly given: GivenProps) {}

  get isRunning(): boolean {
    return this.runningCount > 0
  }

  /**
   * Returns what the hook has set for its file. `hook` must not reject, since even a refusal may have written.
   * Once it calls `optOut`, it holds up no other hook, and no change of the props counts as its own.
   */
  async run(hook: (optOut: () => void) => Promise<unknown>, signal: AbortSignal): Promise<TargetChanges> {
    const unlock = await this.lock.acquire(signal)
    let hasOptedOut = false
    this.runningCount++

    function optOut(): void {
      hasOptedOut = true
      unlock()
    }

    try {
      // A render that is due would pass for the hook's doing.
      await nextTick()
      const before = targetOf(this.given)
      const running = changesMadeBy(() => hook(optOut), this.given)
      // What the hook has set before its first `await` reaches the props with this render.
      await nextTick()
      if (!hasOptedOut) this.noteWrites(changesBetween(before, targetOf(this.given)))
      // Hooks that have no `data` object to change, and have not changed any other prop, need not take turns.
      if (!this.hasWritten && !this.isDataAnObject()) unlock()

      const { likely: changes } = await running
      if (hasOptedOut) return NO_CHANGES
      this.noteWrites(changes)
      this.written = applyChanges(this.written, changes)
      return this.stillInProps()
    } finally {
      this.runningCount--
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
