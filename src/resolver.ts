const PACKAGE = 'element-plus-chunked-upload'
const COMPONENTS = ['ChunkedUpload', 'UploadPanel']
const PARTS = [
  'badge',
  'button',
  'checkbox',
  'icon',
  'image-viewer',
  'message',
  'message-box',
  'progress',
  'upload',
]

/** Options of `ChunkedUploadResolver`. */
export interface ChunkedUploadResolverOptions {
  /**
   * As given to `ElementPlusResolver`. `'css'`, the default, and `'sass'` import our styles and those of the
   * Element Plus parts in use. `false` imports only ours, for an app that has Element Plus's whole.
   */
  importStyle?: boolean | 'css' | 'sass'
}

interface Resolver {
  type: 'component'
  resolve(name: string): { name: string; from: string; sideEffects: string[] } | undefined
}

/** Lets unplugin-vue-components import `<ChunkedUpload>`, `<UploadPanel>` and their styles. */
export function ChunkedUploadResolver({ importStyle = 'css' }: ChunkedUploadResolverOptions = {}): Resolver {
  // A theme compiled from Sass would be overridden by the ready-made CSS in our `style` entry.
  const styles =
    importStyle === 'sass'
      ? [...PARTS.map((part) => `element-plus/es/components/${part}/style/index`), `${PACKAGE}/style.css`]
      : [`${PACKAGE}/${importStyle ? 'style' : 'style.css'}`]
  return {
    type: 'component',
    resolve: (name) => (COMPONENTS.includes(name) ? { name, from: PACKAGE, sideEffects: styles } : undefined),
  }
}
