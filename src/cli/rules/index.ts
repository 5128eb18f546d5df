import { basics } from './basics'
import { chunks } from './chunks'
import { compression } from './compression'
import { extras } from './extras'
import { files } from './files'
import { groups } from './groups'
import { merging } from './merging'
import type { Rule } from './rule'
import { shortcuts } from './shortcuts'

/** Every other rule takes these steps, so the rest are skipped once one of these has failed. */
export const BASIC: Rule[] = basics

/** Without one of these, the component fails an upload, loses progress, or stores a wrong or second file. */
export const REQUIRED: Rule[] = [...basics, ...chunks, ...merging, ...files]

/** A server may leave these out. One fails only if the server has the feature, and would mislead the component. */
export const OPTIONAL: Rule[] = [...extras, ...shortcuts, ...groups, ...compression]
