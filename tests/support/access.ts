import axe from 'axe-core'

/** What axe finds in that part of the page, once it stands still. */
export async function violations({ page }, selector = '.chunked-upload') {
  await page.evaluate(axe.source)
  return page.evaluate(async (selector) => {
    await Promise.allSettled(document.getAnimations().map(({ finished }) => finished))
    const { violations } = await window.axe.run(selector)
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
  }, selector)
}

/** The name of what has the focus. */
export const focused = ({ page }) =>
  page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.innerText)
