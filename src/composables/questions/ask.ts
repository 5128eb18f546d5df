import { ElMessageBox } from 'element-plus'
import { h, type VNode, type VNodeChild } from 'vue'
import { abortable, ignore, sleep, throwIfAborted } from '../../core/abort'
import { createLimiter } from '../../core/limiter'

export interface Question {
  title: string
  body(): VNodeChild
  yes: string
  no: string
}

// Longer than a dialog takes to fade out.
const FADE_MS = 1000
const NO_BUTTON = 'chunked-upload-question__no'

let lastGone: Promise<unknown> | undefined
const dialogs = /* @__PURE__ */ createLimiter(() => 1)

/** Runs `work` once no other question of ours is on the page. */
export function inTurn<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  return dialogs.run(work, signal)
}

/** Escape and the close button mean no. An abort closes this dialog and no other. */
export async function ask({ title, body, yes, no }: Question, signal: AbortSignal): Promise<boolean> {
  if (lastGone) await Promise.race([lastGone, sleep(FADE_MS, signal).catch(ignore)])
  throwIfAborted(signal)
  let content: VNode | undefined
  let vanished!: () => void
  const gone = new Promise<void>((resolve) => {
    vanished = resolve
  })
  lastGone = gone

  function message(): VNode {
    // With its argument, `lastGone` would hold the question, and so its file.
    content = h('div', { class: 'chunked-upload-question', onVnodeUnmounted: () => vanished() }, [body()])
    return content
  }

  const answer = ElMessageBox({
    title,
    message,
    confirmButtonText: yes,
    cancelButtonText: no,
    cancelButtonClass: NO_BUTTON,
    showCancelButton: true,
    // Neither answer is the advised one, and a stray Enter must not give it.
    confirmButtonType: 'default',
    autofocus: false,
    closeOnClickModal: false,
    // Otherwise a change of route would close it without an answer.
    closeOnHashChange: false,
  }).then(
    () => true,
    () => false,
  )
  try {
    // `ElMessageBox.close()` from the app takes the box away and never answers.
    return await abortable(Promise.race([answer, gone.then(() => false)]), signal)
  } finally {
    if (signal.aborted) decline(content?.el as Element | undefined)
  }
}

/** Before Element Plus 2.14, its own button is the only way to close one box and leave the app's open. */
function decline(content: Element | undefined): void {
  content?.closest('[role=dialog]')?.querySelector<HTMLElement>(`.${NO_BUTTON}`)?.click()
}
