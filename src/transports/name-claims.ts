// For servers that keep an unfinished file under its name, where the bytes of two files would mix.
import { randomId } from '../core/hex'
import { ResumeSlot } from '../core/resume-store'

/** This browser's note that bytes of some upload may lie under a name. It outlasts the page. */
export class NameClaim {
  private readonly slot: ResumeSlot

  constructor(server: string, name: string) {
    this.slot = new ResumeSlot(JSON.stringify([server, 'name', name]))
  }

  /** False if the name is another holder's. */
  take(holder: string): boolean {
    const isFree = (this.slot.load()?.session ?? holder) === holder
    if (isFree) this.slot.save({ session: holder })
    return isFree
  }

  /** With `holder`, only if the name is that one's. */
  release(holder?: string): void {
    if (!holder || this.slot.load()?.session === holder) this.slot.forget()
  }

  /** For bytes that may be left there for good. */
  spoil(): void {
    this.slot.save({ session: '' })
  }
}

/** `a.tar.gz` becomes `a-3f9c01d2e4b7.tar.gz`, short enough for a file system to add an ending of its own. */
export function unusedName(name: string): string {
  const [, stem = '', extension = ''] = /^(.*?)((?:\.tar)?\.\w{1,10})?$/s.exec(name)!
  return `${[...stem].slice(0, 50).join('')}-${randomId().slice(0, 12)}${extension}`
}
