import { nextTick } from 'vue'
import { abortable, ignore } from '../core/abort'
import { createPlanner, type Planner } from '../core/chunk-plan'
import { createLimiter } from '../core/limiter'
import { createRequester, type RequestOptions } from '../core/request'
import { resolveFields } from '../core/request/app-settings'
import type { Connection } from '../core/request/types'
import type { Transport, TransportContext, TransportFile } from '../core/transport'
import {
  changesBetween,
  changesBy,
  DATA_FUNCTION,
  isCredential,
  Ledger,
  targetOf,
  TRANSPORT,
  withoutCredentials,
  type Given,
  type Target,
} from './target'

/** The transport and `data` that one file goes with, whatever becomes of the props. */
export interface Destination {
  readonly transport: Transport
  /** Changes when `data` has been read again after a 401. */
  readonly revision: number
  /** The fields of `data` as they were at the pick, without tokens. */
  readonly fields: Record<string, unknown>
  planner: Planner
  /** What a step of the transport gets. */
  context(file: TransportFile, options: RequestOptions): TransportContext
  /** The fields that may say where the file goes. */
  address(file: TransportFile): Promise<Record<string, unknown>>
  /** Runs the file's `before-upload`, and takes over what that changes. */
  amendBy<T>(hook: () => T, signal: AbortSignal): Promise<Awaited<T>>
  /** Reads again the fields that look like a token. */
  renewCredentials(): void
}

/** Notes where files go at this moment. Each call of the result gives one file its destination. `fields` are those of an earlier visit. */
export type FixDestination = (fields?: Destination['fields']) => () => Destination

/** With `viaProps`, what the app has set just before a pick arrives only with the next render. */
export function createDestinations(
  given: Given,
  connection: () => Connection,
  viaProps: boolean,
): FixDestination {
  const planner = createPlanner()
  const requester = createRequester()
  const hookLock = createLimiter(() => 1)
  // A hook that sets a field to the value that the last one left has changed nothing, so their changes add up.
  const byHooks = new Ledger()
  const byRenewals = new Ledger()

  /** Hooks that may write to one `data` take turns, or nobody could tell whose change is whose. */
  async function runHook<T>(hook: () => T, signal: AbortSignal): Promise<Awaited<T>> {
    const unlock = await hookLock.acquire(signal)
    const before = targetOf(given)
    let verdict!: Promise<unknown>
    const call = (): Promise<unknown> =>
      (verdict = abortable((async () => await hook())(), signal)).catch(ignore)
    const changing = changesBy(call, given)
    await nextTick()
    const hasWritten = byHooks.count || Reflect.ownKeys(changesBetween(before, targetOf(given))).length
    if (!hasWritten && typeof given().data !== 'object') unlock()
    byHooks.add(await changing.finally(unlock))
    return verdict as Promise<Awaited<T>>
  }

  async function renewSession(refreshToken: () => Promise<void>): Promise<void> {
    const renewal = refreshToken()
    const changes = await changesBy(() => renewal.catch(ignore), given)
    delete changes[TRANSPORT]
    byRenewals.add(changes)
    await renewal
  }

  function destinationOf(picked: () => Target, hooksBefore: number, renewalsBefore: number): Destination {
    let amendments: Partial<Target> = {}
    const target = (): Target => ({ ...picked(), ...amendments, ...byRenewals.since(renewalsBefore) })

    function data({ blob }: TransportFile): Promise<Record<string, unknown>> {
      const now = target()
      return resolveFields(() => (now[DATA_FUNCTION] ? now[DATA_FUNCTION](blob) : now))
    }

    return {
      get transport() {
        return amendments[TRANSPORT] ?? picked()[TRANSPORT]
      },
      get revision() {
        return byRenewals.count
      },
      get fields() {
        return withoutCredentials(picked())
      },
      planner,
      context: (file, options) => ({
        file,
        signal: options.signal,
        data: () => data(file),
        request: requester(() => ({ ...connection(), data: () => data(file), renewSession }), options),
      }),
      address: (file) => data(file).then(withoutCredentials),
      amendBy: (hook, signal) =>
        runHook(hook, signal).finally(() => (amendments = byHooks.since(hooksBefore))),
      renewCredentials() {
        const changes = Object.entries(changesBetween(target(), targetOf(given)))
        byRenewals.add(Object.fromEntries(changes.filter(([name]) => isCredential(name))))
      },
    }
  }

  return (fields) => {
    let target = targetOf(given)
    if (fields) target = { ...target, ...changesBetween(withoutCredentials(target), fields) }
    const { transport, data } = given()
    // This runs after a render that is due already, and before one that a later change asks for.
    if (viaProps && !fields)
      void nextTick(
        () => (given().data !== data || given().transport !== transport) && (target = targetOf(given)),
      )
    const counts = [byHooks.count, byRenewals.count] as const
    return () => destinationOf(() => target, ...counts)
  }
}
