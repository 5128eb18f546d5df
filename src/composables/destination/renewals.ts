import { ignore } from '../../core/abort'
import { filterFields, isCredential, type DataFields } from '../../engine/data-fields'
import { fixedFieldsOf } from '../../engine/target'
import { targetOf, type GivenProps } from './given-target'
import { changesMadeBy } from './prop-changes'
import type { SharedDataHooks } from './shared-data-hooks'

/** By name: the latest value of each field, and the renewal that set it. */
type FieldLog = Map<string, { value: unknown; renewal: number }>

/** What `on-unauthorized` has changed in `data`. A file takes it over only after its own 401, 403 or 419. */
export class Renewals {
  count = 0
  private readonly certain: FieldLog = new Map()
  private readonly possible: FieldLog = new Map()

  constructor(
    private readonly given: GivenProps,
    private readonly hooks: SharedDataHooks,
  ) {}

  async run(refreshToken: () => Promise<void>): Promise<void> {
    const { certain, possible } = await changesMadeBy(refreshToken, this.given)
    this.count++
    this.note(this.certain, certain.fields)
    // What a hook that is still running has written is not known yet, and may be its own file's token.
    if (!this.hooks.isRunning) this.note(this.possible, possible.fields)
  }

  /** The fields that renewals have certainly changed after the first `count`, and today's credentials. */
  async since(count: number): Promise<DataFields> {
    const today = await fixedFieldsOf(targetOf(this.given)).catch(ignore)
    const credentials = filterFields(this.withoutHookFields(today ?? {}), isCredential)
    return { ...fieldsSince(this.certain, count), ...credentials }
  }

  /** All fields that have changed during those renewals. Other code of the app may have changed them. */
  possibleSince(count: number): DataFields {
    return fieldsSince(this.possible, count)
  }

  private note(log: FieldLog, fields: DataFields): void {
    for (const [name, value] of Object.entries(this.withoutHookFields(fields))) {
      log.set(name, { value, renewal: this.count })
    }
  }

  /** What `before-upload` has left in `data` belongs to some other file. */
  private withoutHookFields(fields: DataFields): DataFields {
    const hookFields = this.hooks.stillInProps().fields
    return filterFields(fields, (name) => !(name in hookFields))
  }
}

function fieldsSince(log: FieldLog, count: number): DataFields {
  const fields: DataFields = {}
  for (const [name, { value, renewal }] of log) {
    if (renewal > count) fields[name] = value
  }
  return fields
}
