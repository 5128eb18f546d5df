import type { TaskList } from '../engine/task-list'
import type { Wording } from '../locales/wording'
import type { UploaderOptions } from './options'
import type { Settings } from './settings'

/** What all composables of one uploader share. */
export interface Parts {
  options: UploaderOptions
  settings(): Settings
  wording(): Wording
  list: TaskList
}
