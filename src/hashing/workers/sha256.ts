import { createSHA256 } from 'hash-wasm'
import { serve } from './serve'

serve(createSHA256)
