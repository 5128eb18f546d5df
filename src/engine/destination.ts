import type { Planner } from '../core/chunk-plan'
import { deepCopy } from '../core/deep'
import type { Requester } from '../core/request'
import { resolveFields } from '../core/request/app-settings'
import type { Connection } from '../core/request/types'
import type { Transport } from '../core/transport'
import {
  awaitFields,
  evaluateFields,
  filterFields,
  isCredential,
  withoutCredentials,
  type DataFields,
} from './data-fields'
import { applyChanges, fixedFieldsOf, NO_CHANGES, type Target, type TargetChanges } from './target'

/** What all files of one uploader share on their way to the server. */
export interface Sender {
  planner: Planner
  requester: Requester
  /** Whose files these are, where the app says so. */
  user: string | undefined
  /** The headers and the axios instance, which are read for each request. */
  connection(): Connection
  /** How often the app has renewed the user's login. */
  renewalCount(): number
  /** Runs `refreshToken`, and notes the fields of `data` that it changes. */
  renewLogin(refreshToken: () => Promise<void>): Promise<void>
  /** Today's credentials, and the fields that renewals have changed after the first `count`. */
  credentialsSince(count: number): Promise<DataFields>
  /** All fields that have changed while those renewals ran, by whatever code. */
  possibleCredentialsSince(count: number): DataFields
}

/** What a file's destination starts from. */
interface Origin {
  target(): Target
  /** How often the login had been renewed at the pick. */
  renewalCount: number
  /** The fields that the app gave with this very pick. No change of the shared `data` replaces them. */
  pickData?: DataFields
  /** The `policy` and `signature` of a restored row. Only earlier releases saved them. */
  savedCredentials?: DataFields
}

/**
 * One file's own copy of the transport and `data`. It has three layers, of which a later one wins:
 * the copy from the pick, the credentials after this file was refused, and what its `before-upload` has set.
 * A fourth lies on top only while `tryPossibleCredentials` is tried.
 */
export class Destination {
  private renewed: TargetChanges = NO_CHANGES
  private setByHook: TargetChanges = NO_CHANGES
  private onTrial: TargetChanges = NO_CHANGES
  private renewalsSeen: number

  constructor(
    readonly sender: Sender,
    readonly origin: Origin,
  ) {
    this.renewalsSeen = origin.renewalCount
  }

  /** Another user, or a pick for another place, must not go on with this file's session. */
  get resumeScope(): unknown[] {
    const { pickData } = this.origin
    return pickData ? [this.sender.user, pickData] : []
  }

  get transport(): Transport {
    return this.setByHook.transport ?? this.picked().transport
  }

  /** True if the login has been renewed since this file's credentials were read. */
  get hasMissedRenewal(): boolean {
    return this.sender.renewalCount() > this.renewalsSeen
  }

  /** True if what `before-upload` has set can expire. A transport's URL may be signed. */
  get hasCredentialsFromHook(): boolean {
    const { fields, transport } = this.setByHook
    return transport !== undefined || Object.keys(fields).some(isCredential)
  }

  /** The fields to send now. What the app's functions throw comes out as an `UploadError`. */
  data(file: File): Promise<DataFields> {
    return resolveFields(async () => {
      const target = this.target()
      const fromFunction = await target.getFields?.(file)
      return evaluateFields({ ...fromFunction, ...(await fixedFieldsOf(target)) }, file)
    })
  }

  /** The fields of the pick that say where the file goes, for a row that is saved. */
  async pickedFields(): Promise<DataFields> {
    const fields = await fixedFieldsOf(this.picked())
    return awaitFields(withoutCredentials(fields))
  }

  /** The same, with what `before-upload` has set. */
  async currentFields(): Promise<DataFields> {
    return withoutCredentials(await fixedFieldsOf(this.target()))
  }

  /** A copy for `before-upload` to change. */
  async copyForHook(): Promise<DataFields> {
    return deepCopy(await fixedFieldsOf(applyChanges(this.picked(), this.renewed)))
  }

  /** Takes the place of what an earlier run of the hook has set. */
  setHookChanges(propChanges: TargetChanges, ownFields: DataFields): void {
    this.setByHook = { ...propChanges, fields: { ...this.exceptPickData(propChanges.fields), ...ownFields } }
  }

  /** Only for after this file's own 401, 403 or 419. */
  async renewCredentials(): Promise<void> {
    this.onTrial = NO_CHANGES
    const seen = this.renewalsSeen
    this.renewalsSeen = this.sender.renewalCount()
    const fields = this.exceptPickData(await this.sender.credentialsSince(seen))
    this.renewed = applyChanges(this.renewed, { fields })
  }

  /**
   * The last resort, when the renewed credentials are refused too. These fields may be another folder, or may replace
   * the hook's own token, so they are dropped again at the next refusal.
   */
  tryPossibleCredentials(): void {
    const possible = this.exceptPickData(this.sender.possibleCredentialsSince(this.origin.renewalCount))
    const fields = filterFields(possible, (name) => isCredential(name) || !(name in this.setByHook.fields))
    this.onTrial = { fields }
  }

  private exceptPickData(fields: DataFields): DataFields {
    const { pickData = {} } = this.origin
    return filterFields(fields, (name) => !(name in pickData))
  }

  private picked(): Target {
    const { target, pickData = {} } = this.origin
    return applyChanges(target(), { fields: pickData })
  }

  private target(): Target {
    const layers = [this.renewed, this.setByHook, this.onTrial]
    return layers.reduce<Target>(applyChanges, this.picked())
  }
}
