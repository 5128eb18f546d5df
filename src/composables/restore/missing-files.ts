import { ignore } from '../../core/abort'
import { pathOf, withComposedName, withPath } from '../../core/file-origin'
import { nextMacrotask } from '../../core/next-macrotask'
import type { Engine } from '../../engine/engine'
import { isSamePlace, type PickDetails, type Task } from '../../engine/task'
import { fingerprint } from '../../hashing/fingerprint'
import { madeByHook } from '../intake/before-add'
import { openPicker, type OnPick } from '../picking/open-picker'
import type { SavedRow } from './saved-rows'

const ANY_ONE_FILE = { accept: [], multiple: false, directory: false, keepsHandles: false }
// The first look at a file blocks the page while the browser asks the disk.
const FILES_PER_TURN = 128

interface Permissions {
  requestPermission(options: { mode: 'read' }): Promise<PermissionState>
}

interface PickedFile {
  given: File
  /** The same, with its name as rows spell it. */
  file: File
  /** Read only if a row looks like the file. */
  fingerprint?: string
}

/** The rows that have come back without their file. */
export class MissingFiles {
  private readonly waiting = new Map<Task, SavedRow>()
  /** The same rows by name, so that a folder of thousands needs no search for each file. */
  private readonly byName = new Map<string, Map<Task, SavedRow>>()

  /** `expectPick` is called as the picker opens for a row. */
  constructor(
    private readonly engine: Engine,
    private readonly expectPick: (task: Task) => OnPick,
  ) {}

  add(task: Task, saved: SavedRow): void {
    let { handle } = saved
    this.waiting.set(task, saved)
    const namesakes = this.byName.get(saved.name) ?? new Map<Task, SavedRow>()
    namesakes.set(task, saved)
    this.byName.set(saved.name, namesakes)
    task.life.signal.addEventListener('abort', () => this.delete(task, saved))
    task.askForFile = async () => {
      const file = handle && (await fileOf(handle).catch(ignore))
      const others = file && (await this.unclaimed([inFolderOf(saved, file)], saved.pick))
      if (others?.length === 0) return
      handle = undefined
      const onPick = this.expectPick(task)
      openPicker(ANY_ONE_FILE, (files) => onPick(files.map((picked) => inFolderOf(saved, picked))))
    }
  }

  /** Gives each waiting row its file, if that is among these, and returns the others. Nothing if no row waits. */
  claim(files: File[], details: PickDetails | undefined): Promise<File[]> | undefined {
    return this.waiting.size ? this.unclaimed(files, details) : undefined
  }

  private delete(task: Task, { name }: SavedRow): void {
    this.waiting.delete(task)
    const namesakes = this.byName.get(name)
    namesakes?.delete(task)
    if (!namesakes?.size) this.byName.delete(name)
  }

  private async unclaimed(files: File[], details: PickDetails | undefined): Promise<File[]> {
    const others: File[] = []
    for (let start = 0; start < files.length; start += FILES_PER_TURN) {
      if (start > 0) await new Promise<void>(nextMacrotask)
      const reading = files.slice(start, start + FILES_PER_TURN).map((given) => this.read(given, details))
      // With no wait between them, their rows cost one render.
      for (const picked of await Promise.all(reading)) {
        const isClaimed = this.giveToItsRow(picked, details)
        if (!isClaimed) others.push(picked.given)
      }
    }
    return others
  }

  private async read(given: File, details: PickDetails | undefined): Promise<PickedFile> {
    const picked: PickedFile = { given, file: withComposedName(given) }
    const mayHaveRow = this.rowsThatLookLike(picked).some(([, saved]) =>
      goesToPlaceOf(saved, picked.file, details),
    )
    if (mayHaveRow) picked.fingerprint = await fingerprint(picked.file).catch(ignore)
    return picked
  }

  private giveToItsRow(picked: PickedFile, details: PickDetails | undefined): boolean {
    for (const [task, saved] of this.rowsThatLookLike(picked)) {
      if (!hasContentOf(saved, picked) || !goesToPlaceOf(saved, picked.file, details)) continue
      this.delete(task, saved)
      giveFile(task, picked.file, saved)
      // A file has no destination until `submit()`, which it then still has to wait for.
      if (!task.destination) task.life.wait()
      this.engine.admit(task, task.destination ? 'start' : 'wait')
      return true
    }
    return false
  }

  private rowsThatLookLike({ given, file }: PickedFile): [Task, SavedRow][] {
    const hasSameSize = ([, saved]: [Task, SavedRow]): boolean => saved.size === file.size
    const sameName = [...(this.byName.get(file.name) ?? [])].filter(hasSameSize)
    if (!madeByHook.has(given))
      return sameName.filter(([, saved]) => saved.lastModified === file.lastModified)

    // `before-add` may give the same file a new date and a new name each time.
    return sameName.length ? sameName : [...this.waiting].filter(hasSameSize)
  }
}

/** A row with no fingerprint yet has to go by its name, size and date, which only an unchanged file keeps. */
function hasContentOf(saved: SavedRow, picked: PickedFile): boolean {
  return saved.fingerprint ? saved.fingerprint === picked.fingerprint : !madeByHook.has(picked.given)
}

/** A copy of the file in another folder must get a row of its own, or it would be missing there. */
function goesToPlaceOf(saved: SavedRow, file: File, details: PickDetails | undefined): boolean {
  const path = pathOf(file)
  // A field has only one place, so there a loose file may stand for one in a folder.
  if (!path && !details) return true
  return isSamePlace(saved.pick, details) && folderOf(path ?? '') === folderOf(saved.path ?? '')
}

/** A file that the user picks for a row comes without its folder. */
function inFolderOf({ name, path }: SavedRow, file: File): File {
  return path && file.name.normalize() === name ? withPath(file, path) : file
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
