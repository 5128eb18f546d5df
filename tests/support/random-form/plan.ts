// What a seed stands for: one kind of app, and the steps that a user takes in it.
import { randomBytes } from '../files'

export const RECORDS = [1, 2, 3]
const STEPS = 20

/** How often each step is drawn. */
const WEIGHTS = {
  pick: 9,
  type: 2,
  refetch: 2,
  open: 4,
  reset: 1,
  save: 3,
  expire: 2,
  retry: 4,
  unmount: 1,
  reload: 1,
  cancel: 2,
  folder: 2,
  release: 4,
  signIn: 1,
  answer: 1,
}

function createRandom(seed) {
  const bytes = randomBytes(4096, `form ${seed}`)
  let used = 0
  const below = (count) => {
    used += 2
    return bytes.readUInt16BE(used) % count
  }
  return { chance: (percent) => below(100) < percent, oneOf: (...values) => values[below(values.length)] }
}

function drawKind({ chance, oneOf }) {
  const key = oneOf('record-key', 'record-key', 'none', 'none', 'vue key')
  const restoreKey = chance(65)
  const token = oneOf('header', 'data')
  return {
    key,
    restoreKey,
    update: oneOf('replaced', 'in place'),
    multiple: chance(70),
    autoUpload: chance(70),
    blockSubmit: chance(50),
    data: oneOf('object', 'function field', 'before-upload'),
    token,
    onUnauthorized: chance(50),
    // Without `parallel-files` small files go in groups, whose `data` our back end does not read for a token.
    parallelFiles: token === 'data' ? oneOf(1, 3) : oneOf(1, undefined),
    whileLoading: oneOf(undefined, undefined, undefined, ...loadingLooks(key, restoreKey)),
  }
}

/** What the form may show until a record's data arrives. Only a key can say which record that time belongs to. */
function loadingLooks(key, restoreKey) {
  if (key === 'none' && !restoreKey) return []
  // A new component cannot know that its first value is that of the last record.
  if (key === 'vue key') return ['blank', 'disabled']
  return ['blank', 'disabled', 'last record']
}

function drawStep({ chance, oneOf }, type) {
  const size = () => oneOf(3_000, 50_000, 70_000, 70_000)
  const hold = () => oneOf('nothing', 'every request', 'second chunk', 'second chunk', 'merge', 'response')
  const details = {
    pick: () => ({ sizes: oneOf([size()], [size()], [size(), size()]), hold: hold() }),
    open: () => ({ record: oneOf(...RECORDS) }),
    reset: () => ({ by: oneOf('resetFields', 'clear'), andUnmount: chance(30) }),
    cancel: () => ({ row: oneOf(0, 1, 2, 3) }),
    release: () => ({ hold: oneOf('nothing', hold()) }),
  }
  return {
    type,
    ...details[type]?.(),
    /** Taken without waiting for the uploads, the saved rows or the record's data. */
    hasty: chance(25),
    /** The answer, if the dialog about files from last time is in the way. */
    addBack: chance(70),
  }
}

/** The kind of app, the record that is open first, and the steps. */
export function planOf(seed) {
  const random = createRandom(seed)
  const types = Object.entries(WEIGHTS).flatMap(([type, weight]) => Array(weight).fill(type))
  const kind = drawKind(random)
  const record = random.oneOf(...RECORDS)
  const steps = []
  while (steps.length < STEPS) {
    const type = steps.length ? random.oneOf(...types) : 'pick'
    // Files that finish just before a reload are those that the dialog offers.
    const finishesFirst = type === 'reload' && kind.restoreKey && random.chance(50)
    if (finishesFirst) steps.push({ type: 'release', hold: 'nothing', addBack: true })
    steps.push(drawStep(random, type))
    if (finishesFirst) steps.push(drawStep(random, 'answer'))
    // Otherwise such an app would seldom be in mid-upload.
    if (type === 'pick' && !kind.autoUpload && random.chance(50)) steps.push(drawStep(random, 'save'))
  }
  return { seed, kind, record, steps }
}

/** False where the user cannot take the step, or where the manual does not promise this kind of app a right result. */
export function isPossible(step, kind, view) {
  const hasKey = kind.key !== 'none' || kind.restoreKey
  switch (step.type) {
    case 'open':
      return step.record !== view.record && (hasKey || showsAnotherRecord(step, kind, view))
    case 'refetch':
      return showsSameRecord(kind, view)
    case 'signIn':
      // Without a key to put the user in, the app has to take the field away.
      return hasKey || !view.mounted
    case 'cancel':
      return view.rows.length > 0
    case 'retry':
      return view.rows.some(({ status }) => status === 'error' || status === 'paused')
    default:
      return true
  }
}

/** Two empty values in one model cannot be told apart. */
function showsAnotherRecord(step, kind, view) {
  return kind.update === 'replaced' || view.value.length > 0 || view.saved[step.record].length > 0
}

/** In one model and without `record-key`, only a file that stays shows that the record is the same. */
function showsSameRecord(kind, view) {
  if (kind.key === 'record-key' || kind.update === 'replaced') return true
  const saved = view.saved[view.record]
  if (!kind.multiple && !saved.length && !view.value.length) return true
  return view.value.some(({ name }) => saved.includes(name))
}
