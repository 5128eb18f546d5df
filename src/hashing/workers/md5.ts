import { createMD5 } from 'hash-wasm'
import { serve } from './serve'

serve(createMD5)
