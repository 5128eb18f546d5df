// The only guess about `data`. Apps written for el-upload set a file's fields by changing the props from inside a
// callback. While such a callback waits, the user may change the same props, as by choosing another folder.
import { nextTick, watch } from 'vue'
import { nextMacrotask } from '../../core/next-macrotask'
import { applyChanges, changesBetween, type TargetChanges } from '../../engine/target'
import { targetOf, type GivenProps } from './given-target'

const USER_EVENT =
  /click$|^(key|mouse|pointer|touch|drag|drop|paste|wheel|focus|blur|input|composition|change|submit|reset|popstate|hashchange)/

/** A change that was seen while the callback ran. */
interface Sighting {
  changes: TargetChanges
  /** What the user did at that moment. */
  event: Event | undefined
  /** True if a prop was replaced as a whole, and not changed inside. */
  isReplacement: boolean
  /** True if it came neither when the callback started nor when it ended. */
  isMidway: boolean
}

/** What a callback has changed in the props. Each holds the one before it, and none holds a change by the user. */
export interface Attribution {
  /** What changed as it started or ended. */
  certain: TargetChanges
  /** Also what changed in between, inside the same `data` object. */
  likely: TargetChanges
  /** Also what was replaced in between. */
  possible: TargetChanges
}

/** Runs `callback`, and returns what it has changed in the props. */
export async function changesMadeBy(
  callback: () => Promise<unknown>,
  given: GivenProps,
): Promise<Attribution> {
  const atStart = targetOf(given)
  let isWaiting = false
  const sightings: Sighting[] = []

  nextMacrotask(() => {
    isWaiting = true
  })
  const stopWatching = watch(
    () => ({ target: targetOf(given), data: given().data }),
    (now, before) => {
      const changes = changesBetween(before.target, now.target)
      const isReplacement = now.data !== before.data || changes.transport !== undefined
      const sighting = { changes, event: userEvent(), isReplacement, isMidway: false }
      sightings.push(sighting)
      if (!isWaiting) return
      // If the callback ends before the next macrotask, this change came with its end.
      nextMacrotask(() => {
        sighting.isMidway = true
      })
    },
    { flush: 'sync' },
  )

  const ownEvents = [userEvent()]
  try {
    await callback()
    ownEvents.push(userEvent())
    // Props arrive with the next render.
    await nextTick()
  } finally {
    stopWatching()
  }

  function changesExcept(isDoubted: (sighting: Sighting) => boolean): TargetChanges {
    let base = atStart
    for (const sighting of sightings) {
      const isByOthers = sighting.event ? !ownEvents.includes(sighting.event) : isDoubted(sighting)
      if (isByOthers) base = applyChanges(base, sighting.changes)
    }
    return changesBetween(base, targetOf(given))
  }

  return {
    certain: changesExcept(({ isMidway }) => isMidway),
    likely: changesExcept(({ isMidway, isReplacement }) => isMidway && isReplacement),
    possible: changesExcept(() => false),
  }
}

/** The user's action that the page is handling now. */
function userEvent(): Event | undefined {
  const { event } = globalThis
  return event && USER_EVENT.test(event.type) ? event : undefined
}
