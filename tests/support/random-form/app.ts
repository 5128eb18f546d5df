/**
 * Runs in the page: an edit form for orders, written in the way that `kind` says. Its session and its saved orders
 * outlast a reload. `window.orderForm` takes the steps, and tells what the user sees.
 */
export function startApp({ kind, run, session: firstSession }) {
  const { Vue, ElementPlus, lib } = window
  const session = Vue.reactive(firstSession ?? JSON.parse(sessionStorage.session))
  const state = Vue.reactive({ order: blankOrder(), mounted: false, loading: false })
  const form = Vue.ref()
  const upload = Vue.ref()
  const ownData = Vue.reactive({})
  /** What has happened since the last view. */
  const events = []
  /** Changes when the user leaves, so that a Save that waits does not save something else. */
  let visit = 0
  let saving = 0

  const nextTask = () => new Promise((resolve) => setTimeout(resolve))
  const account = () => `${session.user}-${run}`
  const key = () => `${account()}:order:${session.record}`
  const listOf = (value) => [value ?? []].flat()
  const namesOf = (files) => listOf(files).map(({ name }) => name)
  const copyOf = (value) => JSON.parse(JSON.stringify(value))

  function blankOrder() {
    return { id: undefined, title: '', files: kind.multiple ? [] : null }
  }

  function change(fields) {
    if (kind.update === 'replaced') state.order = { ...state.order, ...fields }
    else Object.assign(state.order, fields)
  }

  function showSavedOrder() {
    const files = copyOf(session.orders[session.record])
    change({ id: session.record, title: '', files: kind.multiple ? files : (files[0] ?? null) })
    state.loading = false
  }

  function loadOrder() {
    visit++
    if (!kind.whileLoading) return showSavedOrder()
    state.loading = true
    if (kind.whileLoading !== 'last record') change(blankOrder())
  }

  async function renewToken() {
    const response = await fetch('/token', { headers: { 'x-user': account() } })
    session.token = await response.text()
  }

  function dataFields() {
    const fields = { folder: session.folder, record: session.record }
    if (kind.token === 'data') fields.token = session.token
    if (kind.data !== 'function field') return fields
    if (kind.token === 'data') fields.token = () => session.token
    return { ...fields, key: async (file) => file.name }
  }

  async function beforeUpload(file, { data }) {
    await nextTask()
    data.key = file.name
  }

  function fieldProps() {
    const headers = { 'x-user': account() }
    if (kind.token === 'header') headers['x-token'] = session.token
    return {
      key: kind.key === 'vue key' ? key() : undefined,
      recordKey: kind.key === 'record-key' ? key() : undefined,
      restoreKey: kind.restoreKey ? key() : undefined,
      action: '/api/upload',
      chunkSize: '32KB',
      duplicate: 'allow',
      multiple: kind.multiple,
      autoUpload: kind.autoUpload,
      blockSubmit: kind.blockSubmit,
      parallelFiles: kind.parallelFiles,
      headers,
      data: kind.update === 'replaced' ? dataFields() : ownData,
      beforeUpload: kind.data === 'before-upload' ? beforeUpload : undefined,
      onUnauthorized: kind.onUnauthorized ? renewToken : undefined,
      onError: (error, { name }) =>
        events.push({ type: 'error', name, code: error.code, text: error.message }),
      modelValue: state.order.files,
      'onUpdate:modelValue'(files) {
        change({ files })
        events.push({ type: 'update', ...formView() })
      },
    }
  }

  async function submit() {
    const waiting = upload.value.tasks.filter(({ status }) => !['success', 'error'].includes(status))
    const { succeeded, failed, stopped } = (await upload.value.submit()) ?? {}
    events.push({
      type: 'submitted',
      unfinished: namesOf(waiting.filter(({ status }) => status !== 'success')),
      succeeded: namesOf(succeeded),
      failed: namesOf(failed),
      stopped: namesOf(stopped),
    })
  }

  async function save() {
    const startedIn = visit
    const reliesOnBlockSubmit = kind.blockSubmit && kind.autoUpload
    if (upload.value && !reliesOnBlockSubmit) await submit()
    if (visit !== startedIn) return
    const wasBusy = upload.value?.busy
    const isValid = await form.value.validate().catch(() => false)
    events.push({ type: 'validated', isValid, wasBusy })
    if (isValid && visit === startedIn) session.orders[session.record] = copyOf(listOf(state.order.files))
  }

  const rowElements = () => [...document.querySelectorAll('#app [data-status]')]
  const nameIn = (row) => row.querySelector('.chunked-upload__name').textContent.trim()
  const buttons = (label) => [...document.querySelectorAll(`#app button[aria-label^="${label}"]`)]
  const openDialog = () =>
    [...document.querySelectorAll('.is-message-box:not(.fade-in-linear-leave-active)')].find(
      (box) => box.style.display !== 'none',
    )

  function formView() {
    return {
      user: session.user,
      record: session.record,
      loading: state.loading,
      shownRecord: state.order.id,
      value: listOf(state.order.files).map(({ name, id, url }) => ({ name, id, url })),
      saved: Object.fromEntries(Object.entries(session.orders).map(([id, files]) => [id, namesOf(files)])),
    }
  }

  function view() {
    const notices = [...document.querySelectorAll('.chunked-upload__notice')]
    return {
      ...formView(),
      folder: session.folder,
      mounted: state.mounted,
      saving: saving > 0,
      rows: rowElements().map((row) => ({ name: nameIn(row), status: row.dataset.status })),
      notice: notices.map((line) => line.textContent).join(' '),
      dialog: openDialog()?.querySelector('.el-message-box__message').textContent ?? '',
      events: events.splice(0),
    }
  }

  function unmount() {
    visit++
    state.mounted = false
  }

  const steps = {
    async pick({ files }) {
      const transfer = new DataTransfer()
      for (const { name, content } of files) transfer.items.add(new File([content], name))
      const input = document.querySelector('#app input[type=file]')
      input.files = transfer.files
      input.dispatchEvent(new Event('change', { bubbles: true }))
      const hasRow = () => rowElements().some((row) => nameIn(row) === files.at(-1).name)
      // In a single field, the last upload leaves only when `before-upload` has passed the new file.
      const unfinished = () => rowElements().filter((row) => row.dataset.status !== 'success')
      const hasReplaced = () => kind.multiple || unfinished().every((row) => nameIn(row) === files[0].name)
      for (let tries = 0; tries < 1000 && !(hasRow() && hasReplaced()); tries++) await nextTask()
    },
    type() {
      const input = document.querySelector('#app input[type=text]')
      input.value += 'a'
      input.dispatchEvent(new Event('input', { bubbles: true }))
    },
    refetch: showSavedOrder,
    arrive: showSavedOrder,
    open({ record }) {
      session.record = record
      loadOrder()
    },
    signIn({ user, token }) {
      Object.assign(session, { user, token })
      loadOrder()
    },
    reset({ by, andUnmount }) {
      if (by === 'clear') upload.value.clear()
      else form.value.resetFields()
      if (andUnmount) unmount()
    },
    save() {
      saving++
      save().then(() => {
        saving--
      })
    },
    async retry({ token }) {
      session.token = token
      await Vue.nextTick()
      for (const button of [...buttons('Retry '), ...buttons('Resume ')]) button.click()
    },
    cancel({ name }) {
      for (const button of [...buttons(`Cancel ${name}`), ...buttons(`Remove ${name}`)]) button.click()
    },
    answer({ addBack }) {
      const [leaveOutButton, addBackButton] =
        openDialog()?.querySelectorAll('.el-message-box__btns button') ?? []
      const button = addBack ? addBackButton : leaveOutButton
      button?.click()
    },
    folder() {
      session.folder++
    },
    mount() {
      state.mounted = true
    },
    unmount,
  }

  const app = Vue.createApp({
    setup() {
      Vue.watchEffect(() => Object.assign(ownData, dataFields()), { flush: 'sync' })
      Vue.watchEffect(() => sessionStorage.setItem('session', JSON.stringify(session)), { flush: 'sync' })
      return { kind, state, form, upload, change, fieldProps }
    },
    components: { ChunkedUpload: lib.ChunkedUpload },
    template: `
      <el-form ref="form" :model="state.order" :disabled="state.loading && kind.whileLoading === 'disabled'">
        <el-input :model-value="state.order.title" @update:model-value="change({ title: $event })" />
        <el-form-item label="Files" prop="files">
          <ChunkedUpload v-if="state.mounted" ref="upload" v-bind="fieldProps()" />
        </el-form-item>
      </el-form>`,
  })

  window.orderForm?.close()
  // The form is mounted blank, since `resetFields()` would otherwise bring the first order's files into another.
  app.use(ElementPlus.ElForm).use(ElementPlus.ElInput).mount('#app')
  loadOrder()
  state.mounted = true

  window.orderForm = {
    close: () => app.unmount(),
    view,
    /** Gives the views just before and just after the step. */
    async take(step) {
      const before = view()
      await steps[step.type](step)
      await nextTask()
      return { before, after: view() }
    },
  }
}

/** Runs in the page: the rows that the browser has saved under this run's keys, as docs/restore.md describes them. */
export async function savedRows(run) {
  const done = (request) => new Promise((resolve) => request.addEventListener('success', resolve))
  if (!(await indexedDB.databases()).length) return []
  const opening = indexedDB.open('chunked-upload-v1')
  await done(opening)
  const store = opening.result.transaction('rows').objectStore('rows')
  const [keys, values] = [store.getAllKeys(), store.getAll()]
  await done(values)
  opening.result.close()
  return values.result
    .filter(({ key }) => key?.includes(`-${run}:`))
    .map(({ id, name, size, result }) => ({
      name,
      isFinished: Boolean(result),
      hasCopy: keys.result.includes(`copy ${id} ${size}`),
    }))
}
