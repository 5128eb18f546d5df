// What the manual promises for each file, and the checks of what the user sees against that.

const namesIn = (text) => text.match(/file-\d+\.txt/g) ?? []
const isShortened = (text) => /\d+ more/.test(text)
const has = (list, file) => list.some(({ name }) => name === file.name)
const rowOf = (view, file) => view.rows.find(({ name }) => name === file.name)
const isAt = (file, view) => file.record === view.record && file.user === view.user
const isSaved = (file, view) => view.saved[file.record].includes(file.name)

function demand(condition, problem) {
  if (!condition) throw new Error(problem)
}

/**
 * The states of a file:
 * - `unfinished`: it must have a row.
 * - `finished`: it must be in the value.
 * - `waiting`: it is saved under `restore-key`, and its row must come back with its record and user.
 * - `offered`: it was finished and not saved, and must be offered with its record and user.
 * - `left`: the app or a notice has let it go. It need not come back, and may only where it was picked.
 * - `cancelled`: it must never be seen again.
 */
export class Ledger {
  files = new Map()
  /** The files that the notice must name. */
  noticed = new Set()
  hasExpired = false

  /** `count(what)` is called for each thing that the steps have exercised. */
  constructor(kind, run, count) {
    Object.assign(this, { kind, run, count })
  }

  inState(...states) {
    return [...this.files.values()].filter(({ state }) => states.includes(state))
  }

  /** The files in this state that belong to the record and user of `view`. */
  here(view, ...states) {
    return this.inState(...states).filter((file) => isAt(file, view))
  }

  /** A file that a record has from the start. */
  addSaved(name, record) {
    this.files.set(name, { name, record, state: 'left' })
  }

  /** A file that is about to be picked. Until its row is seen, nothing is expected of it. */
  addPick(size, { user, record, folder }) {
    const name = `file-${this.files.size}.txt`
    const lines = Array.from({ length: size / 20 }, (_, line) => `${this.run} ${name} ${line}`.padEnd(19))
    const file = { name, content: lines.join('\n'), user, record, folder, state: 'left' }
    this.files.set(name, file)
    return file
  }

  /** Checks a view, and notes the files that have finished or come back. */
  see(view) {
    for (const event of view.events) this.seeEvent(event)
    this.seeValue(view)
    for (const row of view.rows) this.seeRow(row, view)
    for (const name of namesIn(view.dialog)) this.checkPlace(this.files.get(name), view, 'is offered')
    for (const file of this.inState('unfinished'))
      demand(rowOf(view, file), `Gone: ${file.name} has lost its row, though nothing should have stopped it`)
    for (const name of this.noticed)
      demand(view.notice.includes(name) || isShortened(view.notice), `No notice: ${name} was stopped`)
  }

  seeEvent(event) {
    if (event.type === 'update') this.seeValue(event)
    if (event.type === 'error') {
      demand(event.code === 'unauthorized' && this.hasExpired, `Failed: ${event.text}`)
      this.count('failed for a 401')
    }
    if (event.type === 'submitted') {
      for (const name of event.unfinished) {
        const isListed = event.failed.includes(name) || event.stopped.includes(name)
        demand(isListed, `No notice: submit() lists the unfinished ${name} as neither failed nor stopped`)
      }
      for (const name of event.succeeded)
        demand(
          this.files.get(name).entry || !this.files.get(name).content,
          `Wrong result: submit() lists ${name} as succeeded`,
        )
    }
    if (event.type === 'validated') {
      const isBlocked = this.kind.blockSubmit && Boolean(event.wasBusy)
      demand(event.isValid !== isBlocked, `Wrong result: validate() gave ${event.isValid}`)
      this.count(event.isValid ? 'saves' : 'blocked saves')
    }
  }

  seeValue(view) {
    const names = new Set(view.value.map(({ name }) => name))
    demand(names.size === view.value.length, 'Twice: the value holds a file twice')
    const missing = this.inState('finished').filter((file) => !names.has(file.name))
    const added = view.value.filter(({ name }) => this.files.get(name).state !== 'finished')
    for (const entry of view.value) this.seeEntry(entry, view)
    for (const file of missing) {
      const isReplaced = !this.kind.multiple && added.length > 0
      demand(isReplaced, `Gone: ${file.name} has left the value`)
      file.state = 'left'
    }
  }

  seeEntry(entry, view) {
    const file = this.files.get(entry.name)
    const { name, user, record, state } = file
    demand(state !== 'cancelled', `Returned: the cancelled ${name} is in the value`)
    const owner = view.shownRecord ?? view.record
    demand(record === owner, `Wrong record: ${name} of record ${record} is in the value of record ${owner}`)
    const isStillShown = view.loading && view.shownRecord !== undefined
    const mayBeSeen = user === view.user || isSaved(file, view) || isStillShown
    demand(mayBeSeen, `Wrong account: ${user}'s ${name} is in ${view.user}'s form`)
    if (['unfinished', 'waiting', 'offered'].includes(state)) file.isRemembered = this.kind.restoreKey
    if (state === 'waiting') this.count('restored')
    if (file.content && !file.entry) this.count('stored')
    if (file.content) file.entry = entry
    file.state = 'finished'
    this.noticed.delete(name)
  }

  seeRow({ name, status }, view) {
    const file = this.files.get(name)
    demand(view.rows.filter((row) => row.name === name).length === 1, `Twice: ${name} has two rows`)
    if (status === 'success') return demand(has(view.value, file), `Not in the value: ${name} has succeeded`)
    this.checkPlace(file, view, 'has a row')
    if (file.state === 'waiting') this.count('restored')
    file.state = 'unfinished'
    this.noticed.delete(name)
  }

  checkPlace(file, view, how) {
    const { name, user, record, state } = file
    demand(state !== 'cancelled', `Returned: the cancelled ${name} ${how}`)
    demand(
      record === view.record,
      `Wrong record: ${name} of record ${record} ${how} in record ${view.record}`,
    )
    demand(user === view.user, `Wrong account: ${user}'s ${name} ${how} in ${view.user}'s form`)
  }

  /** Checks what the server was told of a file. */
  seeUpload({ owner, name, data }) {
    // A request of the last seed may come late.
    if (!owner.endsWith(`-${this.run}`)) return
    const { user, record, folder } = this.files.get(name)
    demand(owner === `${user}-${this.run}`, `Wrong account: ${user}'s ${name} was sent for ${owner}`)
    demand(data.record === record, `Wrong record: ${name} of record ${record} was sent to ${data.record}`)
    demand(data.folder === folder, `Wrong folder: ${name} of folder ${folder} was sent to ${data.folder}`)
    if (this.kind.data !== 'object') demand(data.key === name, `Wrong data: ${name} has the key ${data.key}`)
  }

  /** Notes what a step means for each file. `before` has been seen, and `after` not yet. */
  apply(step, before, after) {
    switch (step.type) {
      case 'pick':
        return this.pick(step.files, before, after)
      case 'cancel':
        return this.cancelRow(this.files.get(step.name), before)
      case 'reset':
        return this.reset(before)
      case 'save':
        return this.save(before)
      case 'answer':
        return this.answer(step.addBack, before)
      case 'refetch':
        return this.dropValue()
      case 'arrive':
        // A restored file that was faster than the record's data must not be lost to it.
        return this.offerValue(before)
      case 'open':
      case 'signIn':
        this.leave(before, this.kind.key !== 'vue key')
        return this.dropValue()
      case 'unmount':
        return this.leave(before, false)
      case 'reload':
        this.offerValue(before)
        return this.leave(before, false)
    }
  }

  pick(picked, before, after) {
    this.noticed.clear()
    if (!this.kind.multiple) {
      for (const file of this.here(before, 'offered')) file.state = 'left'
      const finishedMeanwhile = after.events.flatMap((event) => event.value ?? [])
      for (const file of this.inState('unfinished'))
        if (!has(finishedMeanwhile, file)) this.cancel(file, before)
    }
    for (const { name } of picked) this.files.get(name).state = 'unfinished'
  }

  cancelRow(file, view) {
    // In a single field, another file may just have replaced it.
    if (rowOf(view, file)) this.cancel(file, view)
  }

  cancel(file, view) {
    // A saved file is back with the next fetch of its record.
    file.state = isSaved(file, view) ? 'left' : 'cancelled'
    this.count('cancelled')
  }

  reset(view) {
    this.noticed.clear()
    for (const file of this.inState('unfinished', 'finished')) this.cancel(file, view)
    // The user has not seen these yet, so the reset may or may not be meant for them.
    for (const file of this.here(view, 'waiting', 'offered')) file.state = 'left'
  }

  /** With `auto-upload` off, a file goes to the folder of the `submit()` that starts it. */
  save(view) {
    for (const { name, status } of view.rows)
      if (status === 'ready') this.files.get(name).folder = view.folder
  }

  answer(addBack, view) {
    const named = namesIn(view.dialog).map((name) => this.files.get(name))
    if (addBack) {
      for (const file of named) file.state = 'offered'
      if (named.length) this.count('added back')
      return
    }
    if (isShortened(view.dialog)) for (const file of this.here(view, 'offered')) file.state = 'left'
    for (const file of named) this.cancel(file, view)
  }

  /** The field goes, or turns to another record. A failed row has told the user already. */
  leave(view, withNotice) {
    if (!withNotice) this.noticed.clear()
    for (const file of this.inState('unfinished')) {
      file.state = this.kind.restoreKey ? 'waiting' : 'left'
      if (!withNotice || rowOf(view, file).status === 'error') continue
      this.noticed.add(file.name)
      this.count('stopped')
    }
    for (const file of this.files.values()) file.isRemembered = false
  }

  /** The app puts another value in the place of one that it has not saved. */
  dropValue() {
    for (const file of this.inState('finished')) Object.assign(file, { state: 'left', isRemembered: false })
  }

  offerValue(view) {
    // A single field has no room for an offer beside an upload.
    const hasRoom = this.kind.multiple || !this.here(view, 'unfinished', 'waiting').length
    for (const file of this.inState('finished'))
      if (file.isRemembered && hasRoom && !isSaved(file, view)) file.state = 'offered'
    this.dropValue()
  }
}
