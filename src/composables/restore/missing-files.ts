import { ignore } from '../../core/abort'
import { pathOf, withComposedName, withPath } from '../../core/file-origin'
import type { Engine } from '../../engine/engine'
import { isSamePlace, type PickDetails, type Task } from '../../engine/task'
import { fingerprint } from '../../hashing/fingerprint'
import { madeByHook } from '../intake/before-add'
import { openPicker, type OnPick } from '../picking/open-picker'
import type { SavedRow } from './saved-rows'

const ANY_ONE_FILE = { accept: [], multiple: false, directory: false, keepsHandles: false }

interface Permissions {
  requestPermission(options: { mode: 'read' }): Promise<PermissionState>
}

/** The rows that have come back without their file. */
export class MissingFiles {
  private readonly waiting = new Map<Task, SavedRow>()

  /** `expectPick` is called as the picker opens for a row. */
  constructor(
    private readonly engine: Engine,
    private readonly expectPick: (task: Task) => OnPick,
  ) {}

  add(task: Task, saved: SavedRow): void {
    let { handle } = saved
    this.waiting.set(task, saved)
    task.life.signal.addEventListener('abort', () => this.waiting.delete(task))
    task.askForFile = async () => {
      const file = handle && (await fileOf(handle).catch(ignore))
      if (file && (await this.giveToItsRow(file, saved.pick))) return
      handle = undefined
      openPicker(ANY_ONE_FILE, this.expectPick(task))
    }
  }

  /** Gives each waiting row its file, if that is among these, and returns the others. Nothing if no row waits. */
  claim(files: File[], details: PickDetails | undefined): Promise<File[]> | undefined {
    return this.waiting.size ? this.unclaimed(files, details) : undefined
  }

  private async unclaimed(files: File[], details: PickDetails | undefined): Promise<File[]> {
    const others: File[] = []
    for (const file of files) {
      const isClaimed = await this.giveToItsRow(file, details)
      if (!isClaimed) others.push(file)
    }
    return others
  }

  private async giveToItsRow(given: File, details: PickDetails | undefined): Promise<boolean> {
    const file = withComposedName(given)
    for (const [task, saved] of this.rowsThatLookLike(file, madeByHook.has(given))) {
      if (!isSamePlace(saved.pick, details)) continue
      const ownFingerprint = await fingerprint(file).catch(ignore)
      if (ownFingerprint !== saved.fingerprint || !this.waiting.has(task)) continue
      this.waiting.delete(task)
      giveFile(task, file, saved)
      // A file has no destination until `submit()`, which it then still has to wait for.
      if (!task.destination) task.life.wait()
      this.engine.admit(task, task.destination ? 'start' : 'wait')
      return true
    }
    return false
  }

  private rowsThatLookLike(file: File, isMadeByHook: boolean): [Task, SavedRow][] {
    const sameSize = [...this.waiting].filter(([, saved]) => saved.size === file.size)
    const sameName = sameSize.filter(([, saved]) => saved.name === file.name)
    if (!isMadeByHook) return sameName.filter(([, saved]) => saved.lastModified === file.lastModified)

    // `before-add` may give the same file a new date and a new name each time.
    const path = pathOf(file)
    const rows = sameName.length ? sameName : sameSize
    return rows.filter(([, saved]) => !path || folderOf(path) === folderOf(saved.path ?? ''))
  }
}

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1)
}

export function giveFile(task: Task, file: File, { path }: SavedRow): void {
  task.askForFile = undefined
  task.picked = path ? withPath(file, folderOf(path) + file.name) : file
  task.row.file = task.picked
}

async function fileOf(handle: FileSystemFileHandle): Promise<File> {
  await (handle as unknown as Permissions).requestPermission({ mode: 'read' })
  return handle.getFile()
}
