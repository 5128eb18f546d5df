import { watchEffect } from 'vue'
import type { languages } from './languages'
import { useCookie } from './useCookie'

// The settings that the examples and the drive share.
export const slow = useCookie('slow', false)
export const dark = useCookie('dark', matchMedia('(prefers-color-scheme: dark)').matches)
export const language = useCookie<keyof typeof languages>('language', 'English')

watchEffect(() => document.documentElement.classList.toggle('dark', dark.value))
