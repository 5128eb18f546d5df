import { ElMessage, useNamespace } from 'element-plus'
import { h, shallowReactive, type VNode } from 'vue'
import type { Wording } from '../../locales/wording'

/** Gives a function that shows a text in an ElMessage. Texts that come while it is open join it. */
export function useMessage(type: 'error' | 'warning', wording: () => Wording): (text: string) => void {
  // Older versions of Element Plus colour the text only if it has this class.
  const contentClass = useNamespace('message').e('content')
  const texts = shallowReactive(new Set<string>())

  function message(): VNode {
    const lines = wording().shortened([...texts])
    return h('span', { class: [contentClass, 'chunked-upload-message'] }, lines.join('\n'))
  }

  return (text) => {
    texts.add(text)
    // With `grouping`, the same `message` stays open for longer, and no second one opens.
    ElMessage({ type, message, grouping: true, showClose: true, onClose: () => texts.clear() })
  }
}
