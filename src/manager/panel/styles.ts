import css from './panel.css?inline'

let sheet: CSSStyleSheet | undefined
let element: HTMLStyleElement | undefined

/** The panel brings its own styles, so that `style.css` has none for an app without it. */
export function addStyles(): void {
  // The policy `style-src 'self'` blocks a style element, and not an adopted sheet.
  if (document.adoptedStyleSheets) adoptSheet()
  else appendElement()
}

function adoptSheet(): void {
  if (!sheet) {
    sheet = new CSSStyleSheet()
    sheet.replaceSync(css)
  }
  const adopted = document.adoptedStyleSheets
  if (!adopted.includes(sheet)) document.adoptedStyleSheets = [...adopted, sheet]
}

function appendElement(): void {
  element ??= Object.assign(document.createElement('style'), { textContent: css })
  if (!element.isConnected) document.head.append(element)
}
