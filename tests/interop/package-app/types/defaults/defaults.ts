declare module 'element-plus-chunked-upload' {
  interface ChunkedUploadDefaults {
    valueFormat: 'url'
  }
}

export {}
