import { ignore } from '../../core/abort'
import { filterFields, isCredential, type DataFields } from '../../engine/data-fields'
import { fixedFieldsOf } from '../../engine/target'
import { targetOf, type GivenProps } from './given-target'
import { changesMadeBy } from './prop-changes'

/** What `on-unauthorized` has changed in `data`. A file takes it over only after its own 401, 403 or 419. */
export class Renewals {
  count = 0
  /** By name: the latest value of each field, and the renewal that set it. */
  private readonly changed = new Map<string, { value: unknown; renewal: number }>()

  /** `setByHooks` gives the fields that `before-upload` has left in `data`. They belong to some other file. */
  constructor(
    private readonly given: GivenProps,
    private readonly setByHooks: () => DataFields,
  ) {}

  async run(refreshToken: () => Promise<void>): Promise<void> {
    const { fields } = await changesMadeBy(refreshToken, this.given)
    this.count++
    for (const [name, value] of Object.entries(this.withoutHookFields(fields))) {
      this.changed.set(name, { value, renewal: this.count })
    }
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

  private withoutHookFields(fields: DataFields): DataFields {
    const hookFields = this.setByHooks()
    return filterFields(fields, (name) => !(name in hookFields))
  }
}
