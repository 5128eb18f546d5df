import type { FormItemContext, FormValidateCallback } from 'element-plus'
import { getCurrentInstance, proxyRefs } from 'vue'

/** What a form item needs to know of an upload field inside it. */
export interface Field {
  value(): unknown
  /** Why the form must not be sent now, if it must not. */
  validationError(): string | undefined
  onReset(): void
}

type Methods = Pick<FormItemContext, 'resetField' | 'validate'>

interface ValidationState {
  validateState: string
  validateMessage: string
}

/** What a template ref on the el-form-item gives. */
type ExposedItem = Methods & ValidationState

const patches = new WeakMap<FormItemContext, FormItemPatch>()

/** The one patch that all upload fields in an item share, so that they can leave in any order. Call it in `setup`. */
export function patchOf(context: FormItemContext): FormItemPatch {
  const patch = patches.get(context) ?? new FormItemPatch(context, exposedBy(context))
  patches.set(context, patch)
  return patch
}

/**
 * Element Plus has no hook for a reset or for a field's own rule, so two of the item's methods are replaced for as
 * long as it holds an upload field. The form calls them on the context, and apps on the exposed item.
 */
export class FormItemPatch {
  private readonly fields = new Set<Field>()
  private readonly original: Methods
  /** The error that we last put on the item. */
  private message: string | undefined

  constructor(
    private readonly context: FormItemContext,
    private readonly item: ExposedItem,
  ) {
    this.original = { resetField: context.resetField, validate: context.validate }
  }

  add(field: Field): void {
    this.fields.add(field)
    this.install({
      resetField: () => this.resetField(),
      validate: (trigger, callback) => this.validate(trigger, callback),
    })
  }

  remove(field: Field): void {
    this.fields.delete(field)
    this.updateError()
    if (this.fields.size > 0) return
    this.install(this.original)
    patches.delete(this.context)
  }

  /** If the item shows our error, brings that up to date, or takes it away. */
  updateError(): void {
    if (!this.showsOurError()) return
    const message = this.invalidField()?.validationError()
    if (message) this.showError(message)
    else this.clearError()
  }

  /** Runs the item's rules for a new value. */
  validateChange(hasFiles: boolean): Promise<boolean> {
    this.updateError()
    const showsRuleError = this.item.validateState === 'error' && !this.showsOurError() && !this.context.error
    // A pick blurs nothing, so an error from a rule with another trigger would stay. An empty trigger runs every rule.
    if (showsRuleError && hasFiles) return this.original.validate('')
    return this.context.validate('change')
  }

  private install(methods: Methods): void {
    Object.assign(this.context, methods)
    Object.assign(this.item, methods)
  }

  /** A reset from null to null changes no prop, yet it has to stop the uploads. */
  private resetField(): void {
    for (const field of this.fields) field.onReset()
    return this.original.resetField()
  }

  private async validate(trigger: string, callback?: FormValidateCallback): Promise<boolean> {
    // Now, and not in a watcher: `form.validate()` resets an item that passes while its state is still `error`.
    this.updateError()
    const isAsked = !trigger || this.showsOurError()
    const field = isAsked ? this.invalidField() : undefined
    if (field) return this.reject(field, callback)

    const isValid = await this.original.validate(trigger, callback)
    // A pick and a second validation may have put our error on the item meanwhile.
    const wouldBeReset = !trigger && !callback && this.showsOurError()
    return wouldBeReset ? this.validate(trigger) : isValid
  }

  /** Fails a validation in the way that a rule does. */
  private reject(field: Field, callback?: FormValidateCallback): false {
    const message = field.validationError()!
    this.showError(message)
    const prop = [this.context.prop].flat().join('.')
    const errors = { [prop]: [{ message, field: prop, fieldValue: field.value() }] }
    if (!callback) throw errors
    callback(false, errors)
    return false
  }

  private invalidField(): Field | undefined {
    return [...this.fields].find((field) => field.validationError())
  }

  /** The app or a rule may have cleared or replaced it. */
  private showsOurError(): boolean {
    return this.item.validateState === 'error' && this.item.validateMessage === this.message
  }

  private showError(message: string): void {
    this.message = message
    this.item.validateState = 'error'
    this.item.validateMessage = message
  }

  /** Gives the item back the error of its `error` prop, if it has one. */
  private clearError(): void {
    const { error } = this.context
    this.message = undefined
    this.item.validateState = error ? 'error' : ''
    this.item.validateMessage = error ?? ''
  }
}

function exposedBy({ clearValidate }: FormItemContext): ExposedItem {
  let instance = getCurrentInstance()
  while (instance && instance.exposed?.clearValidate !== clearValidate) instance = instance.parent
  return proxyRefs(instance?.exposed ?? {}) as ExposedItem
}
