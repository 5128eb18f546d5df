import { nextTick } from 'vue'
import type { Engine } from '../../engine/engine'
import type { Task } from '../../engine/task'
import type { Parts } from '../parts'
import { tellStop } from '../record/stop-notice'
import type { ShownRecord } from '../record/useRecord'
import type { OnPick } from './open-picker'

/** Call it as a picker opens. What it returns passes the files on, unless their place has gone by then. */
export type GuardPick = (onPick: OnPick) => OnPick

interface PickGuardOptions {
  engine: Engine
  record: ShownRecord
  takesFiles(): boolean
}

/** A picker may be open for minutes. Whatever stops an upload in that time also stops the pick. */
export function createPickGuard(parts: Parts, { engine, record, takesFiles }: PickGuardOptions): GuardPick {
  function tasksOf(files: File[]): Task[] {
    const batch = { order: 0, size: files.length }
    return files.map((file) => engine.createTask({ file }, batch))
  }

  return (onPick) => {
    let changesAtOpen = Infinity
    // After the render: the click that opens the picker may also choose the record.
    void afterRender().then(() => {
      changesAtOpen = record.changeCount()
    })

    return (files) => {
      if (!takesFiles()) return tellStop(parts, 'notUploaded', tasksOf(files))
      record.stopIfChanged()
      if (record.changeCount() > changesAtOpen) parts.list.remove(tasksOf(files), 'another-record')
      else onPick(files)
    }
  }
}

/** Also waits for a render that the caller has yet to cause. */
async function afterRender(): Promise<void> {
  await nextTick()
  await nextTick()
}
