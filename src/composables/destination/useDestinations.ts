import { nextTick, unref } from 'vue'
import { abortable, ignore, throwIfAborted } from '../../core/abort'
import { createPlanner } from '../../core/chunk-plan'
import { deepCopy } from '../../core/deep'
import { createRequester } from '../../core/request'
import { changedFields } from '../../engine/data-fields'
import { Destination, type Sender } from '../../engine/destination'
import { dataOfPick, type Task } from '../../engine/task'
import type { BeforeUpload } from '../options'
import type { Parts } from '../parts'
import { connectionOf } from '../settings'
import { targetOfPick, type GivenProps } from './given-target'
import { Renewals } from './renewals'
import { SharedDataHooks } from './shared-data-hooks'

export type CreateDestination = (task: Task) => Destination

export interface Destinations {
  given: GivenProps
  sender: Sender
  /** Notes where files go at this moment. Each call of the result makes one file's own destination. */
  forPick(): CreateDestination
  /** The same for one file. */
  current: CreateDestination
  /** Calls a file's `before-upload`, gives its destination what that has set, and returns what it returned. */
  runHook(hook: BeforeUpload, file: File, destination: Destination, signal: AbortSignal): Promise<unknown>
}

/** Gives each file its own copy of `action`, `transport` and `data`. */
export function useDestinations({ options, settings }: Parts): Destinations {
  const given: GivenProps = () => ({ transport: settings().transport, data: unref(options.data) })
  const sharedDataHooks = new SharedDataHooks(given)
  const renewals = new Renewals(given, sharedDataHooks)
  const requester = createRequester()
  const sender: Sender = {
    planner: createPlanner(),
    requester(connection, requestOptions) {
      // Each step gets its `request` here first. It may send by itself, as through a vendor's SDK.
      if (options.user?.isCurrent() === false) throwIfAborted(requestOptions.signal)
      return requester(connection, requestOptions)
    },
    user: options.user?.id,
    connection: () => connectionOf(options),
    renewalCount: () => renewals.count,
    renewLogin: (refreshToken) => renewals.run(refreshToken),
    credentialsSince: (count) => renewals.since(count),
    possibleCredentialsSince: (count) => renewals.possibleSince(count),
  }

  function forPick(): CreateDestination {
    const atPick = given()
    const renewalCount = renewals.count
    let target = targetOfPick(given)

    // What the app has set just before the pick reaches the props only with the render that is due.
    function catchUp(): void {
      const { transport, data } = given()
      if (transport !== atPick.transport || data !== atPick.data) target = targetOfPick(given)
    }

    if (options.viaProps) void nextTick(catchUp)
    return ({ batch }) =>
      new Destination(sender, { target: () => target, renewalCount, pickData: dataOfPick(batch) })
  }

  function current(task: Task): Destination {
    const createDestination = forPick()
    return createDestination(task)
  }

  const runHook: Destinations['runHook'] = async (hook, file, destination, signal) => {
    const before = await abortable(destination.copyForHook(), signal)
    let ownData = deepCopy(before)
    let verdict: Promise<unknown> | undefined

    async function call(optOutOfProps: () => void): Promise<void> {
      // A hook that uses the file's own `data` has no need to change the props.
      const context = {
        get data() {
          optOutOfProps()
          return ownData
        },
        set data(fields) {
          optOutOfProps()
          ownData = fields
        },
      }
      const calling = async (): Promise<unknown> => hook(file, context)
      verdict = abortable(calling(), signal)
      await verdict.catch(ignore)
    }

    const propChanges = await sharedDataHooks.run(call, signal)
    throwIfAborted(signal)
    const fields = deepCopy(changedFields(before, ownData))
    destination.setHookChanges(propChanges, fields)
    return verdict
  }

  return { given, sender, forPick, current, runHook }
}
