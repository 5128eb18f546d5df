import type { Planner } from '../core/chunk-plan'
import { deepCopy } from '../core/deep'
import type { Requester } from '../core/request'
import { resolveFields } from '../core/request/app-settings'
import type { Connection } from '../core/request/types'
import type { Transport } from '../core/transport'
import { awaitFields, evaluateFields, filterFields, isCredential, type DataFields } from './data-fields'
import { applyChanges, fixedFieldsOf, NO_CHANGES, type Target, type TargetChanges } from './target'

/** What all files of one uploader share on their way to the server. */
export interface Sender {
  planner: Planner
  requester: Requester
  /** The headers and the axios instance, which are read for each request. */
  connection(): Connection
  /** How often the app has renewed the user's login. */
  renewalCount(): number
  /** Runs `refreshToken`, and notes the fields of `data` that it changes. */
  renewLogin(refreshToken: () => Promise<void>): Promise<void>
  /** Today's credentials, and the fields that renewals have changed after the first `count`. */
  credentialsSince(count: number): Promise<DataFields>
  /** The credentials that the last renewal has surely set itself. */
  renewedCredentials(): DataFields
}

/**
 * One file's own copy of the transport and `data`. It has three layers, of which a later one wins:
 * the copy from the pick, the credentials after this file was refused, and what its `before-upload` has set.
 */
export class Destination {
  private renewed: TargetChanges = NO_CHANGES
  private setByHook: TargetChanges = NO_CHANGES
  private renewalsSeen: number

  constructor(
    readonly sender: Sender,
    private readonly picked: () => Target,
    renewalsAtPick: number,
    /** The `policy` and `signature` of a restored row. Only earlier releases saved them. */
    readonly savedCredentials: DataFields = {},
  ) {
    this.renewalsSeen = renewalsAtPick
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
  setHookChanges(changes: TargetChanges): void {
    this.setByHook = changes
  }

  /** Only for after this file's own 401, 403 or 419. */
  async renewCredentials(): Promise<void> {
    const seen = this.renewalsSeen
    this.renewalsSeen = this.sender.renewalCount()
    const fields = await this.sender.credentialsSince(seen)
    this.renewed = applyChanges(this.renewed, { fields })
  }

  /** The last resort, for a hook that has only copied the user's token, which `on-unauthorized` has since renewed. */
  replaceHookCredentials(): void {
    const fields = filterFields(this.sender.renewedCredentials(), (name) => name in this.setByHook.fields)
    this.setByHook = applyChanges(this.setByHook, { fields })
  }

  private target(): Target {
    return applyChanges(applyChanges(this.picked(), this.renewed), this.setByHook)
  }
}

function withoutCredentials(fields: DataFields): DataFields {
  return filterFields(fields, (name) => !isCredential(name))
}
