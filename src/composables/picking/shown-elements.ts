import { isVNode, type VNode } from 'vue'
import { isElement } from './transfers'

/**
 * The outermost elements that are shown of what a component renders. None in a closed dialog, or on a page that is
 * kept alive. `$el` would not do: for a component that is itself a dialog, it is a comment that stays in the page.
 */
export function shownElements(tree: VNode): Element[] {
  const rendered = elementsIn(tree)
  if (rendered.length) return rendered.filter(isShown)
  // Such as a tray that appears with its first file.
  const parent: Element | null | undefined = tree.el?.parentElement
  return parent && isShown(parent) ? [parent] : []
}

function elementsIn({ component, el, children }: VNode): Element[] {
  if (component) return elementsIn(component.subTree)
  if (el && isElement(el)) return [el]
  return Array.isArray(children) ? children.filter(isVNode).flatMap(elementsIn) : []
}

function isShown(element: Element | null): boolean {
  if (!element) return false
  const hasBox = getComputedStyle(element).display !== 'contents'
  return hasBox ? element.getClientRects().length > 0 : isShown(element.parentElement)
}
