import { findLeanChromium, launchChromium } from '../../scripts/chromium.js'

// What Chromium prepares in the background: popups of the address bar for every window, and a spare process.
const UNUSED_FEATURES = ['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'SpareRendererForSitePerProcess']

/** The features that Playwright turns off. It has no API that lists them, so we ask a browser. */
async function disabledByPlaywright() {
  const browser = await launchChromium([], findLeanChromium())
  try {
    const session = await browser.newBrowserCDPSession()
    const { commandLine } = await session.send('SystemInfo.getInfo')
    const lists = [...commandLine.matchAll(/--disable-features=([\w,]+)/g)]
    return lists.map(([, list]) => list)
  } finally {
    await browser.close()
  }
}

/** A Chromium in which a new context is cheap. */
export async function launchLeanChromium(args) {
  // Only the last `--disable-features` counts, so ours repeats Playwright's.
  const features = [...(await disabledByPlaywright()), ...UNUSED_FEATURES]
  const leanArgs = ['--disable-gpu', `--disable-features=${features.join(',')}`]
  return launchChromium([...args, ...leanArgs], findLeanChromium())
}
