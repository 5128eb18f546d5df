// The page and the worker both take MD5 from here, so that their two copies are the same text; see scripts/same-md5.js.
export { createMD5 as default } from 'hash-wasm'
