import { shallowRef } from 'vue'

const LOADING_MS = 10_000

/** An edit form often gets its record some time after its `restore-key`. This is that time. */
export class Loading {
  /** True while the form has the new key, but still the last record's data. */
  readonly showsLastRecord = shallowRef(false)
  isOn = false
  private timer: ReturnType<typeof setTimeout> | undefined

  begin(showsLastRecord: boolean): void {
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.end(), LOADING_MS)
    this.isOn = true
    this.showsLastRecord.value = showsLastRecord
  }

  /** More may follow, as a form is often emptied first and filled later. */
  onNewData(): void {
    this.showsLastRecord.value = false
  }

  end(): void {
    clearTimeout(this.timer)
    this.isOn = false
    this.showsLastRecord.value = false
  }
}
