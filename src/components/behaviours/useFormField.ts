import { useFormItem } from 'element-plus'
import { computed, onBeforeUnmount, onMounted, watch, type ComputedRef } from 'vue'
import { ignore } from '../../core/abort'
import { patchOf, type Field } from './form-item-patch'

interface FormFieldOptions extends Field {
  onLabelClick(): void
}

/** Joins the surrounding el-form-item. Gives the attributes that tie the root to its label. */
export function useFormField({
  value,
  validationError,
  onReset,
  onLabelClick,
}: FormFieldOptions): ComputedRef<object> {
  const { formItem } = useFormItem()
  if (!formItem) return computed(() => ({}))

  const field = { value, validationError, onReset }
  const patch = patchOf(formItem)
  patch.add(field)
  onBeforeUnmount(() => patch.remove(field))
  watch(validationError, () => patch.updateError())

  const length = (): number | undefined => (value() as unknown[] | undefined)?.length
  // A parent's `value ?? []` makes a new empty array on every render, which is no change.
  const valueUnlessEmpty = (): unknown => (length() === 0 ? 0 : value())
  watch([valueUnlessEmpty, length], ([current]) => patch.validateChange(Boolean(current)).catch(ignore))

  const onClick = (event: Event): void => {
    const isOnLabel = (event.target as Element).id === formItem.labelId
    if (formItem.isGroup && isOnLabel) onLabelClick()
  }
  onMounted(() => formItem.$el?.addEventListener('click', onClick))
  onBeforeUnmount(() => formItem.$el?.removeEventListener('click', onClick))

  // Alone in its item, the item is the labelled group.
  return computed(() =>
    formItem.hasLabel && !formItem.isGroup ? { role: 'group', 'aria-labelledby': formItem.labelId } : {},
  )
}
