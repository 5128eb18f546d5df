import { useFormItem, type FormItemContext } from 'element-plus'
import {
  computed,
  getCurrentInstance,
  isReactive,
  onBeforeUnmount,
  onMounted,
  proxyRefs,
  watch,
  type ComputedRef,
} from 'vue'
import { ignore } from '../../core/abort'

interface FormFieldOptions {
  value(): unknown
  /** Why the form must not be sent now, if it must not. */
  objection(): string | undefined
  onReset(): void
  onNewModel(): void
  onLabelClick(): void
}

/** Joins the surrounding el-form-item. Gives the attributes that tie the root to its label. */
export function useFormField({
  value,
  objection,
  onReset,
  onNewModel,
  onLabelClick,
}: FormFieldOptions): ComputedRef<object> {
  const { form, formItem } = useFormItem()
  // A literal in the template is a new plain object on each render. After the render, our own prop is known too.
  watch(
    () => form?.model,
    (model) => isReactive(model) && onNewModel(),
    { flush: 'post' },
  )
  if (!formItem) return computed(() => ({}))

  const length = (): number | undefined => (value() as unknown[] | undefined)?.length
  // Not for a new empty array, which a parent's `value ?? []` makes on every render.
  watch([() => (length() === 0 ? 0 : value()), length], () => formItem.validate('change').catch(ignore))

  // Element Plus has no hook for a reset or for a field's own rule. The form calls the context, and apps the item.
  const { resetField, validate, clearValidate } = formItem
  const item = exposedBy(formItem)
  let mounted = true
  let objected = false
  const own: Pick<FormItemContext, 'resetField' | 'validate'> = {
    // A reset from null to null changes no prop, yet it has to stop the uploads.
    resetField() {
      if (mounted) onReset()
      return resetField()
    },
    async validate(trigger, callback) {
      const message = mounted && (!trigger || objected) && objection()
      if (!message) return validate(trigger, callback)
      objected = true
      Object.assign(item, { validateState: 'error', validateMessage: message })
      const field = [formItem.prop].flat().join('.')
      const invalid = { [field]: [{ message, field, fieldValue: value() }] }
      callback?.(false, invalid)
      return callback ? false : Promise.reject(invalid)
    },
  }
  for (const target of [formItem, item]) Object.assign(target, own)
  watch(objection, (message) => {
    if (message || !objected) return
    objected = false
    clearValidate()
  })

  const onClick = ({ target }: Event): unknown =>
    formItem.isGroup && (target as Element).id === formItem.labelId && onLabelClick()
  onMounted(() => formItem.$el?.addEventListener('click', onClick))
  onBeforeUnmount(() => {
    mounted = false
    formItem.$el?.removeEventListener('click', onClick)
  })

  // Alone in its item, the item is the labelled group.
  return computed(() =>
    formItem.hasLabel && !formItem.isGroup ? { role: 'group', 'aria-labelledby': formItem.labelId } : {},
  )
}

/** What a template ref on the el-form-item gives. */
function exposedBy({ clearValidate }: FormItemContext): object {
  let instance = getCurrentInstance()
  while (instance && instance.exposed?.clearValidate !== clearValidate) instance = instance.parent
  return proxyRefs(instance?.exposed ?? {})
}
