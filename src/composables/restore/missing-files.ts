import { ignore } from '../../core/abort'
import { withComposedName, withPath } from '../../core/file-origin'
import { fingerprint } from '../../hashing/fingerprint'
import type { Task } from '../../engine/task'
import type { SavedRow } from './saved-rows'

interface Permissions {
  requestPermission(options: { mode: 'read' }): Promise<PermissionState>
}

/** The rows that have come back without their file. */
export class AbsentFiles {
  private readonly waiting = new Map<Task, SavedRow>()

  /** `take` gets the files that the person picks for a row. */
  constructor(
    private readonly take: (files: File[]) => void,
    private readonly resume: (task: Task) => void,
  ) {}

  get isEmpty(): boolean {
    return !this.waiting.size
  }

  add(task: Task, saved: SavedRow): void {
    let { handle } = saved
    this.waiting.set(task, saved)
    task.life.signal.addEventListener('abort', () => this.waiting.delete(task))
    task.askForFile = async () => {
      const file = handle && (await fileOf(handle).catch(ignore))
      if (file && !(await this.claim([file])).length) return
      handle = undefined
      pickFile(this.take)
    }
  }

  /** Gives each waiting row its file, if that is among these, and gives back the others. */
  async claim(files: File[]): Promise<File[]> {
    const others: File[] = []
    for (const given of files) {
      const file = withComposedName(given)
      const task = await this.rowFor(file)
      const saved = task && this.waiting.get(task)
      if (saved) {
        this.waiting.delete(task)
        giveFile(task, file, saved)
        this.resume(task)
      } else others.push(given)
    }
    return others
  }

  private async rowFor(file: File): Promise<Task | undefined> {
    for (const [task, saved] of this.waiting) {
      const isAlike =
        saved.name === file.name && saved.size === file.size && saved.lastModified === file.lastModified
      if (isAlike && saved.fingerprint === (await fingerprint(file).catch(ignore))) return task
    }
    return undefined
  }
}

export function giveFile(task: Task, file: File, { path }: SavedRow): void {
  task.askForFile = undefined
  task.picked = task.row.file = path ? withPath(file, path) : file
}

async function fileOf(handle: FileSystemFileHandle): Promise<File> {
  await (handle as unknown as Permissions).requestPermission({ mode: 'read' })
  return handle.getFile()
}

function pickFile(take: (files: File[]) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file' })
  input.onchange = () => take([...(input.files ?? [])])
  input.click()
}
