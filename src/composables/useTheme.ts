import { useNamespace } from 'element-plus'
import { computed, type ComputedRef } from 'vue'

const VARIABLES = {
  primary: 'color-primary',
  'primary-fill': 'color-primary-light-9',
  success: 'color-success',
  warning: 'color-warning',
  'warning-fill': 'color-warning-light-9',
  danger: 'color-danger',
  strong: 'text-color-primary',
  text: 'text-color-regular',
  muted: 'text-color-placeholder',
  border: 'border-color',
  surface: 'bg-color-overlay',
  hover: 'fill-color-light',
  radius: 'border-radius-base',
  'font-size': 'font-size-base',
  'small-font-size': 'font-size-extra-small',
}

/** Points our CSS variables at Element Plus's, whose prefix a stylesheet cannot know. */
export function useTheme(): ComputedRef<Record<string, string>> {
  const { cssVarName } = useNamespace('upload')
  return computed(() =>
    Object.fromEntries(
      Object.entries(VARIABLES).map(([ours, theirs]) => [
        `--chunked-upload-${ours}`,
        `var(${cssVarName(theirs)})`,
      ]),
    ),
  )
}
