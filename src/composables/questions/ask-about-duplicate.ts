import { ElCheckbox } from 'element-plus'
import { h, ref, type VNode } from 'vue'
import type { TextKey, Wording } from '../../locales/wording'
import type { Task } from '../../engine/task'
import { ask, inTurn } from './ask'
import DuplicatePair from './DuplicatePair.vue'

/** True for "Upload anyway". An answer for the whole batch saves the question. */
export function askAboutDuplicate(
  { row, batch }: Task,
  original: string | undefined,
  wording: Wording,
  signal: AbortSignal,
): Promise<boolean> {
  const { name, file } = row
  const { t } = wording
  const forAll = ref(false)

  function onChange(checked: unknown): void {
    forAll.value = Boolean(checked)
  }

  function checkbox(): VNode {
    return h(ElCheckbox, { modelValue: forAll.value, onChange }, () => t('duplicateForAll'))
  }

  const text = t(textFor(name, original), { name, original: original ?? '' })
  const question = {
    title: t('duplicateTitle'),
    body: () => [
      h('p', text),
      h(DuplicatePair, { file: file!, original, wording }),
      batch.size > 1 && h(checkbox),
    ],
    yes: t('duplicateUpload'),
    no: t('duplicateSkip'),
  }

  return inTurn(async () => {
    const take = batch.takeDuplicates ?? (await ask(question, signal))
    if (forAll.value) batch.takeDuplicates = take
    return take
  }, signal)
}

function textFor(name: string, original: string | undefined): TextKey {
  if (!original) return 'duplicateOfUnnamed'
  return original === name ? 'duplicateOfItself' : 'duplicateOf'
}
