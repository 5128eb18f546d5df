import { useFormItem } from 'element-plus'
import { computed, onBeforeUnmount, onMounted, watch, type ComputedRef } from 'vue'
import { ignore } from '../../core/abort'

interface FormFieldOptions {
  value(): unknown
  onReset(): void
  onLabelClick(): void
}

/** Joins the surrounding el-form-item. Gives the attributes that tie the root to its label. */
export function useFormField({ value, onReset, onLabelClick }: FormFieldOptions): ComputedRef<object> {
  const { formItem } = useFormItem()
  if (!formItem) return computed(() => ({}))

  const length = (): number | undefined => (value() as unknown[] | undefined)?.length
  // Not for a new empty array, which a parent's `value ?? []` makes on every render.
  watch([() => (length() === 0 ? 0 : value()), length], () => formItem.validate('change').catch(ignore))

  // A reset from null to null changes no prop, yet it has to stop the uploads.
  const { resetField } = formItem
  let mounted = true
  formItem.resetField = () => {
    if (mounted) onReset()
    return resetField()
  }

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
