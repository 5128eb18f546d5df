// Takes the steps of one seed in a page, and has the ledger check every view on the way.
import { setTimeout as sleep } from 'node:timers/promises'
import { savedRows, startApp } from './app'
import { Ledger } from './ledger'
import { isPossible, RECORDS } from './plan'

const POLL_MS = 10
/** For what must happen. Only a failure takes this long. */
const HANG_MS = 15_000
/** For the uploads to reach the request that is held. Nothing is wrong if they take longer. */
const SETTLE_MS = 1000

const AT_REST = ['success', 'error', 'paused', 'ready']
/** These need no hand on the form, so they can come while it loads, or while a dialog covers it. */
const FROM_OUTSIDE = ['open', 'signIn', 'reload', 'expire', 'release']
const NEED_FIELD = ['pick', 'reset', 'retry', 'cancel', 'unmount', 'answer']
/** These act on the rows, so they wait until the saved rows are back. */
const NEED_ROWS = ['pick', 'save', 'retry', 'cancel', 'answer']

const namesOf = (files) => files.map(({ name }) => name).join(', ')
let runs = 0

export class Play {
  /** The steps as they were taken. */
  log = []

  /** `complaints` gathers the page's errors and warnings. */
  constructor({ page, backEnd, complaints }, plan, count) {
    runs++
    Object.assign(this, { page, backEnd, complaints, plan, count, kind: plan.kind, run: runs })
    this.ledger = new Ledger(plan.kind, this.run, count)
  }

  async play() {
    await this.start()
    for (const step of this.plan.steps) {
      await this.prepare(step)
      if (isPossible(step, this.kind, this.view)) await this.perform(step)
    }
    await this.finish()
  }

  async start() {
    const { kind, run, backEnd } = this
    const orders = Object.fromEntries(RECORDS.map((record) => [record, []]))
    orders[1].push({ name: 'contract.pdf', url: '/contract.pdf' })
    this.ledger.addSaved('contract.pdf', 1)
    backEnd.hold('nothing')
    const session = { user: 'ann', token: this.tokenFor('ann'), record: this.plan.record, folder: 1, orders }
    await this.page.evaluate(startApp, { kind, run, session })
    this.log.push(`start in record ${session.record}`)
    await this.look()
  }

  tokenFor(user) {
    return this.backEnd.tokenFor(`${user}-${this.run}`)
  }

  see(view) {
    this.view = view
    this.ledger.see(view)
    for (const upload of this.backEnd.uploads.splice(0)) this.ledger.seeUpload(upload)
    if (this.complaints.length) throw new Error(`The page complains: ${this.complaints[0]}`)
  }

  async look() {
    this.see(await this.page.evaluate(() => window.orderForm.view()))
  }

  /** Takes a step in the page. */
  async take(step, details = '') {
    const { before, after } = await this.page.evaluate((given) => window.orderForm.take(given), step)
    this.view = before
    this.ledger.see(before)
    this.note(step.type, details)
    this.ledger.apply(step, before, after)
    this.see(after)
  }

  note(type, details = '') {
    const rows = this.view.rows.map(({ name, status }) => `${name} ${status}`)
    this.log.push(`${type} ${details}`.padEnd(64) + ` rows before: ${rows.join(', ')}`)
    this.count('steps')
    if (this.isUploading()) this.count('steps in mid-upload')
  }

  isUploading() {
    return this.view.rows.some(({ status }) => !AT_REST.includes(status))
  }

  /** Looks at the page until `isDone`. False if the time has run out. */
  async watch(isDone, timeout) {
    const deadline = Date.now() + timeout
    while (!(await isDone())) {
      if (Date.now() > deadline) return false
      await sleep(POLL_MS)
      await this.look()
    }
    return true
  }

  async insist(isDone, describeProblem) {
    if (!(await this.watch(isDone, HANG_MS))) throw new Error(describeProblem())
  }

  /** Until the uploads have ended, or wait for a request that is held. */
  settle() {
    const { backEnd } = this
    return this.watch(() => !backEnd.isWorking() && (backEnd.isHolding() || !this.isUploading()), SETTLE_MS)
  }

  due(state) {
    return this.view.mounted && !this.view.loading ? this.ledger.here(this.view, state) : []
  }

  awaitRows() {
    return this.insist(
      () => !this.due('waiting').length,
      () => `Gone: ${namesOf(this.due('waiting'))} did not come back`,
    )
  }

  awaitOffer() {
    return this.insist(
      () => this.view.dialog || !this.due('offered').length,
      () => `Gone: ${namesOf(this.due('offered'))} finished, and is neither in the value nor offered`,
    )
  }

  /** Does what the user would have to do or wait for before this step. */
  async prepare({ type, hasty, addBack }) {
    const isFromOutside = FROM_OUTSIDE.includes(type)
    if (this.view.loading && !(hasty && isFromOutside)) await this.letDataArrive(hasty)
    if (!this.view.mounted && NEED_FIELD.includes(type)) await this.take({ type: 'mount' })
    if (!hasty || NEED_ROWS.includes(type)) await this.awaitRows()
    if (!hasty) await this.settle()
    if (type === 'answer') await this.awaitOffer()
    if (this.view.dialog && !isFromOutside) await this.answer(addBack)
  }

  async letDataArrive(hasty) {
    if (!hasty) {
      // Time for saved rows to come back first, if they do.
      await this.watch(() => !this.ledger.here(this.view, 'waiting').length, 100)
      await this.settle()
    }
    await this.take({ type: 'arrive' })
  }

  async answer(addBack) {
    await this.take({ type: 'answer', addBack }, addBack ? 'Add back' : 'Leave out')
  }

  async perform(step) {
    const { view, backEnd } = this
    switch (step.type) {
      case 'pick':
        return this.pick(step)
      case 'open':
        return this.take(step, `record ${step.record}`)
      case 'signIn':
        return this.signIn(view.user === 'ann' ? 'bob' : 'ann')
      case 'reset':
        return this.take(step, step.andUnmount ? `by ${step.by}(), and unmount` : `by ${step.by}()`)
      case 'cancel': {
        const { name } = view.rows[step.row % view.rows.length]
        return this.take({ type: 'cancel', name }, name)
      }
      case 'retry':
        return this.retry()
      case 'reload':
        return this.reload()
      case 'expire':
        this.note('expire', 'the token')
        this.ledger.hasExpired = true
        return backEnd.expireTokens()
      case 'release':
        return this.release(step.hold)
      case 'answer':
        // Given while the step was prepared.
        return
      default:
        return this.take(step)
    }
  }

  pick({ sizes, hold }) {
    const files = sizes
      .slice(0, this.kind.multiple ? 2 : 1)
      .map((size) => this.ledger.addPick(size, this.view))
    this.backEnd.hold(hold)
    this.holding = hold
    const described = files.map(({ name, content }) => `${name} (${Math.round(content.length / 1000)} kB)`)
    return this.take({ type: 'pick', files }, `${described.join(', ')}, hold ${hold}`)
  }

  signIn(user) {
    return this.take({ type: 'signIn', user, token: this.tokenFor(user) }, `as ${user}`)
  }

  retry() {
    return this.take({ type: 'retry', token: this.tokenFor(this.view.user) }, 'and resume, with a new token')
  }

  release(hold) {
    this.note('release', `and hold ${hold}`)
    this.holding = hold
    this.backEnd.hold(hold)
    this.backEnd.release()
  }

  /** No hand reloads within the milliseconds that the browser needs to save a change, so that is waited for. */
  async reload() {
    const { kind, run, page, backEnd } = this
    backEnd.hold('every request')
    await this.settle()
    if (kind.restoreKey) await this.watch(() => this.isStorageCurrent(), 3 * SETTLE_MS)
    await this.look()
    this.note('reload')
    this.ledger.apply({ type: 'reload' }, this.view)
    await page.reload()
    backEnd.hold(this.holding)
    await page.evaluate(startApp, { kind, run })
    this.count('reloads')
    await this.look()
  }

  async isStorageCurrent() {
    const rows = await this.page.evaluate(savedRows, this.run)
    return [...this.ledger.files.values()].every(({ name, state, isRemembered }) => {
      const row = rows.find((saved) => saved.name === name)
      if (state === 'cancelled') return !row
      if (state === 'unfinished' || state === 'waiting') return row?.hasCopy
      return state === 'finished' && isRemembered ? row?.isFinished : true
    })
  }

  /** Lets everything go on, and visits each record that has files to come. */
  async finish() {
    this.release('nothing')
    await this.finishRecord()
    for (const file of this.ledger.files.values()) {
      if (file.state !== 'waiting' && file.state !== 'offered') continue
      if (file.user !== this.view.user) await this.signIn(file.user)
      if (file.record !== this.view.record) await this.perform({ type: 'open', record: file.record })
      await this.finishRecord()
    }
    await this.checkStoredFiles()
    if (this.kind.restoreKey) await this.checkNothingCancelledIsSaved()
  }

  async finishRecord() {
    await this.prepare({ type: 'answer', addBack: true })
    let retries = 0
    const isDone = async () => {
      const statuses = this.view.rows.map(({ status }) => status)
      if (this.view.dialog) await this.answer(true)
      else if (statuses.includes('ready')) await this.take({ type: 'save' })
      else if (statuses.includes('paused') || statuses.includes('error')) {
        retries++
        if (retries > 5) throw new Error('Hang: Retry with a new token does not help')
        await this.retry()
      }
      return !this.ledger.here(this.view, 'unfinished', 'offered').length && !this.view.saving
    }
    await this.insist(isDone, () => 'Hang: a file, an offer or a Save has not come to an end')
    await this.take({ type: 'save' })
    await this.insist(
      () => !this.view.saving,
      () => 'Hang: the last Save has not come to an end',
    )
  }

  async checkStoredFiles() {
    const { server } = this.backEnd
    for (const { name, content, entry } of this.ledger.files.values()) {
      if (!entry) continue
      const stored = await server.handler.files.get(entry.id)
      const bytes = await server.download(entry.url)
      if (stored?.name !== name || String(bytes) !== content) throw new Error(`Wrong bytes: ${name}`)
      this.ledger.seeUpload(stored)
    }
  }

  /** Such a row would come back on a later visit. */
  async checkNothingCancelledIsSaved() {
    let cancelled = []
    const isClean = async () => {
      const rows = await this.page.evaluate(savedRows, this.run)
      cancelled = rows.filter(({ name }) => this.ledger.files.get(name).state === 'cancelled')
      return !cancelled.length
    }
    await this.insist(
      isClean,
      () => `Returned: the cancelled ${namesOf(cancelled)} is still saved for a restore`,
    )
  }
}
