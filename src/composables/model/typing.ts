import type { UploadedFile } from '../../core/types'
import type { AnyModel, UploadModel, UploadValues } from '../options'

/** An app that gives `valueFormat: 'url'` to `app.use` declares the same here, so that the types follow. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add to it
export interface ChunkedUploadDefaults {}

export type ValueFormat = UploadValues['valueFormat']

/** The format where no `value-format` is given. */
export type DefaultFormat = ChunkedUploadDefaults extends { valueFormat: infer Format extends ValueFormat }
  ? Format
  : 'object'

/** What `v-model` holds where nothing is known but the default format. */
export type DefaultModel = ModelFor<DefaultFormat, undefined>

/** What an app may bind to `v-model`. */
export type Binding = AnyModel | undefined

/**
 * The type of `v-model`, from the format and what the app has bound. Where the format would write something that the
 * binding cannot hold, it is the format's own type, which the binding then fails to match.
 */
export type ModelFor<Format, Bound> = [Extract<ItemOf<Bound>, string>] extends [never]
  ? [Format] extends ['url']
    ? string | string[]
    : UploadModel
  : 'url' extends Format
    ? Widened<NonNullable<Bound>>
    : [Extract<ItemOf<Bound>, UploadedFile>] extends [never]
      ? UploadModel
      : Exclude<Bound, undefined>

type ItemOf<Value> = Value extends ReadonlyArray<infer Item> ? Item : Value

type Widened<Value> = Value extends string ? string : Value
