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
  /** True if a prop was replaced as a whole, neither when the callback started nor when it ended. */
  isReplacedMidway: boolean
}

/**
 * Runs `callback`, and returns what it has changed in the props. All that changes with its start or its end is its
 * own. In between, a change is its own only if it is made inside the same `data` object, and not by a user's action.
 */
export async function changesMadeBy(
  callback: () => Promise<unknown>,
  given: GivenProps,
): Promise<TargetChanges> {
  let base = targetOf(given)
  let isWaiting = false
  const sightings: Sighting[] = []

  nextMacrotask(() => {
    isWaiting = true
  })
  const stopWatching = watch(
    () => ({ target: targetOf(given), data: given().data }),
    (now, before) => {
      const changes = changesBetween(before.target, now.target)
      const sighting = { changes, event: userEvent(), isReplacedMidway: false }
      sightings.push(sighting)
      const isReplaced = now.data !== before.data || changes.transport
      if (!isWaiting || !isReplaced) return
      // If the callback ends before the next macrotask, this change came with its end.
      nextMacrotask(() => {
        sighting.isReplacedMidway = true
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

  for (const { changes, event, isReplacedMidway } of sightings) {
    const isByOthers = event ? !ownEvents.includes(event) : isReplacedMidway
    if (isByOthers) base = applyChanges(base, changes)
  }
  return changesBetween(base, targetOf(given))
}

/** The user's action that the page is handling now. */
function userEvent(): Event | undefined {
  const { event } = globalThis
  return event && USER_EVENT.test(event.type) ? event : undefined
}
