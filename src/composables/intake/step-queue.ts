import { shallowRef } from 'vue'
import { nextMacrotask } from '../../core/next-macrotask'

const STEPS_PER_MACROTASK = 128

/** If it returns a promise, the steps after it wait for that. */
export type QueuedStep = () => Promise<unknown> | void

/** Runs steps in order: at once if there are few, and else with breaks in which the page can draw. */
export class StepQueue {
  /** True while steps are left for later. It is false while they run, as they call the app's listeners. */
  readonly isBehind = shallowRef(false)
  private steps: QueuedStep[] = []
  private isRunning = false

  add(...steps: QueuedStep[]): void {
    this.steps.push(...steps)
    if (!this.isRunning && !this.isBehind.value) this.run()
  }

  /** For a running step, to say what comes right after it. */
  addNext(steps: QueuedStep[]): void {
    this.steps = [...steps, ...this.steps]
  }

  clear(): void {
    this.steps = []
  }

  private run(): void {
    const runAgain = (): void => this.run()
    let waiting: ReturnType<QueuedStep> = undefined
    // A step may call a listener of the app, which may add steps.
    this.isRunning = true
    this.isBehind.value = false
    try {
      for (let count = 0; count < STEPS_PER_MACROTASK && this.steps.length && !waiting; count++) {
        const step = this.steps.shift()!
        waiting = step()
      }
    } finally {
      // Also after a listener of the app has thrown.
      this.isRunning = false
      this.isBehind.value = this.steps.length > 0
      if (waiting) waiting.then(runAgain, runAgain)
      else if (this.isBehind.value) nextMacrotask(runAgain)
    }
  }
}
