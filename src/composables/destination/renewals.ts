import { ignore } from '../../core/abort'
import { filterFields, isCredential, type DataFields } from '../../engine/data-fields'
import { fixedFieldsOf } from '../../engine/target'
import { targetOf, type GivenProps } from './given-target'
import { changesMadeBy } from './prop-changes'
import type { SharedDataHooks } from './shared-data-hooks'

/** What `on-unauthorized` has changed in `data`. A file takes it over only after its own 401, 403 or 419. */
export class Renewals {
  count = 0
  /** The credentials that the last renewal has changed, unless a hook may have done it. */
  credentials: DataFields = {}
  /** By name: the latest value of each field, and the renewal that set it. */
  private readonly changed = new Map<string, { value: unknown; renewal: number }>()

  constructor(
    private readonly given: GivenProps,
    private readonly hooks: SharedDataHooks,
  ) {}

  async run(refreshToken: () => Promise<void>): Promise<void> {
    const { fields } = await changesMadeBy(refreshToken, this.given)
    this.count++
    const own = this.withoutHookFields(fields)
    for (const [name, value] of Object.entries(own)) this.changed.set(name, { value, renewal: this.count })
    this.credentials = this.hooks.isRunning ? {} : filterFields(own, isCredential)
  }

  /** The fields that renewals have changed after the first `count`, and today's credentials. */
  async since(count: number): Promise<DataFields> {
    const renewed: DataFields = {}
    for (const [name, { value, renewal }] of this.changed) {
      if (renewal > count) renewed[name] = value
    }
    const today = await fixedFieldsOf(targetOf(this.given)).catch(ignore)
    const credentials = filterFields(this.withoutHookFields(today ?? {}), isCredential)
    return { ...renewed, ...credentials }
  }

  /** What `before-upload` has left in `data` belongs to some other file. */
  private withoutHookFields(fields: DataFields): DataFields {
    const hookFields = this.hooks.stillInProps().fields
    return filterFields(fields, (name) => !(name in hookFields))
  }
}
