import { toValue } from 'vue'
import type { UploaderOptions } from '../options'
import type { Limits } from '../settings'
import type { PickerOptions } from './open-picker'

export function pickerOptionsOf(
  options: UploaderOptions,
  { accept, multiple }: Pick<Limits, 'accept' | 'multiple'>,
  directory = Boolean(toValue(options.directory)),
): PickerOptions {
  const capture = captureAttribute(toValue(options.capture))
  return { accept, multiple, directory, capture, keepsHandles: keepsHandles(options) }
}

/** Handles are of use only to rows that are saved. */
export function keepsHandles(options: UploaderOptions): boolean {
  return Boolean(toValue(options.restoreKey))
}

function captureAttribute(capture: boolean | string | undefined): string | undefined {
  if (capture === true) return ''
  return typeof capture === 'string' ? capture : undefined
}
