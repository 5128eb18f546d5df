import { h } from 'vue'
import { ignore, sleep } from '../../core/abort'
import { matchFiles } from '../model/same-file'
import type { Parts } from '../parts'
import { ask, inTurn } from '../questions/ask'
import { deleteRows, type SavedRow } from './saved-rows'

// Time for a form to get its record, which may well list the files.
const OFFER_DELAY_MS = 1000

interface UnsavedFilesOptions {
  signal: AbortSignal
  /** Resolves when the field may take files. */
  untilReady(): Promise<void>
  addBack(rows: SavedRow[]): void
}

/** Files that were uploaded, but may not have been saved with the form. They come back only if the user agrees. */
export class UnsavedFiles {
  private waiting: SavedRow[] = []

  constructor(
    private readonly parts: Parts,
    private readonly options: UnsavedFilesOptions,
  ) {}

  add(row: SavedRow): void {
    if (!this.waiting.length) this.offer().catch(ignore)
    this.waiting.push(row)
  }

  private async offer(): Promise<void> {
    const { signal, untilReady, addBack } = this.options
    await sleep(OFFER_DELAY_MS, signal)
    await untilReady()
    const rows = this.waiting
    this.waiting = []

    const offered = this.notInList(rows)
    const isWanted = offered.length > 0 && (await inTurn(() => this.askAbout(offered), signal))
    // The field may have been locked, or the record loaded, while the question was open.
    if (isWanted) await untilReady()
    const wanted = isWanted ? this.notInList(offered) : []
    addBack(wanted)
    await deleteRows(rows.filter((row) => !wanted.includes(row)))
  }

  /** As many of them as the limits leave room for. */
  private notInList(rows: SavedRow[]): SavedRow[] {
    const { settings, list } = this.parts
    const { multiple, limit, maxTotalSize } = settings()
    const counted = multiple ? list.all() : list.unfinished()
    const taken = counted.filter(({ untracked }) => !untracked.error)
    const room = (multiple ? limit : 1) - taken.length
    const bytesTaken = taken.reduce((sum, { untracked }) => sum + untracked.size, 0)

    const files = rows.map(({ result }) => result!)
    const matches = matchFiles(list.results(), files)
    const missing = rows.filter((_, index) => matches[index] === undefined)
    // In a field for one file, the last pick is the one that the user meant.
    if (!multiple) missing.sort((a, b) => (a.id < b.id ? 1 : -1))
    return fitting(missing, maxTotalSize - bytesTaken).slice(0, Math.max(room, 0))
  }

  private askAbout(rows: SavedRow[]): Promise<boolean> {
    const { t, list, shortened } = this.parts.wording()
    const names = list(shortened(rows.map(({ name }) => name)), 'conjunction')
    const question = {
      title: t('unsavedTitle'),
      body: () => h('p', t('unsavedMessage', { names })),
      yes: t('unsavedRestore'),
      no: t('unsavedDiscard'),
    }
    return ask(question, this.options.signal)
  }
}

function fitting(rows: SavedRow[], bytes: number): SavedRow[] {
  let left = bytes
  return rows.filter(({ result }) => {
    const size = result!.size ?? 0
    if (size > left) return false
    left -= size
    return true
  })
}
