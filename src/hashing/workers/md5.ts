import createMD5 from '../md5-wasm'
import { serve } from './serve'

serve(createMD5)
