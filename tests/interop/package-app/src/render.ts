import { renderToString } from 'vue/server-renderer'
import { createUniversalApp } from './universal'

export const render = (): Promise<string> => renderToString(createUniversalApp())
