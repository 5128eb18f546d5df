import { toValue, type Ref } from 'vue'
import type { UseChunkedUploadReturn } from '../exposed'
import type { UploaderOptions } from '../options'
import { isLocked, type Limits } from '../settings'
import { openPicker, type PickerOptions } from './open-picker'
import type { GuardPick } from './pick-guard'
import { keepsHandles, pickerOptionsOf } from './picker-options'
import type { Receiver } from './transfers'
import { useDropTarget } from './useDropTarget'

/** Where the files go. */
interface Taker {
  limits(): Limits
  add(files: File[]): void
  take(files: Promise<File[]>): void
  guardPick: GuardPick
  /** The field's own input, if it has one. */
  input?(): HTMLInputElement | undefined
}

export interface Picking {
  open: UseChunkedUploadReturn['open']
  pickerOptions(): PickerOptions
  receiver: Receiver
  /** The `drop-target`, while files are dragged over it. */
  draggedOver: Readonly<Ref<Element | undefined>>
}

/** Sets up the picker and the drop target from an uploader's options. */
export function usePicking(
  options: UploaderOptions,
  { limits, add, take, guardPick, input }: Taker,
): Picking {
  const receiver: Receiver = {
    take,
    isEnabled: () => !isLocked(options),
    opensFolders,
    keepsHandles: () => keepsHandles(options),
  }

  function opensFolders(): boolean {
    return limits().multiple && Boolean(toValue(options.directory) || toValue(options.dropFolders))
  }

  function pickerOptions(directory?: boolean): PickerOptions {
    return pickerOptionsOf(options, limits(), directory)
  }

  function open(given?: object): void {
    // An event has no `directory`, so it counts as no options.
    const { directory }: { directory?: boolean } = given ?? {}
    if (!receiver.isEnabled()) return
    const wanted = pickerOptions(directory)
    // The app may have put attributes or listeners on that input.
    const ownInput = input?.()
    if (ownInput && wanted.directory === pickerOptions().directory) ownInput.click()
    else openPicker(wanted, guardPick(add))
  }

  const draggedOver = useDropTarget(options.dropTarget, receiver)
  return { open, pickerOptions, receiver, draggedOver }
}
