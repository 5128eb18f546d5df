import { nextMacrotask } from '../../core/next-macrotask'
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

/** A picker may be open for minutes. If the app names another record in that time, the pick is stopped. */
export function createPickGuard(parts: Parts, { engine, record, takesFiles }: PickGuardOptions): GuardPick {
  function tasksOf(files: File[]): Task[] {
    const batch = { order: 0, size: files.length }
    return files.map((file) => engine.createTask({ file }, batch))
  }

  return (onPick) => {
    let changesAtOpen = Infinity
    // After the click that opens the picker, and its render: that click may also choose the record.
    nextMacrotask(() => {
      changesAtOpen = record.namedChanges()
    })

    return (files) => {
      if (!takesFiles()) return tellStop(parts, 'notUploaded', tasksOf(files))
      record.stopIfChanged()
      if (record.namedChanges() > changesAtOpen) parts.list.remove(tasksOf(files), 'another-record')
      else onPick(files)
    }
  }
}
