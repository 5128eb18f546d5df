/** hash-wasm's MD5 as WebAssembly, in hex. It comes from scripts/md5-binary.js. */
declare module 'virtual:md5-binary' {
  const hex: string
  export default hex
}
