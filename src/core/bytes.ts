/** A blob's content. */
export function bytesOf(blob: Blob): Promise<ArrayBuffer> {
  // A read that belongs to another frame never ends if that frame is removed. The new blob copies no bytes.
  const isFromThisFrame = blob instanceof Object
  const ownBlob = isFromThisFrame ? blob : new Blob([blob])
  if (ownBlob.arrayBuffer) return ownBlob.arrayBuffer()

  // jsdom, where apps run their own tests, has only `FileReader`.
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result as ArrayBuffer)
    reader.onerror = () => reject(reader.error)
    reader.readAsArrayBuffer(ownBlob)
  })
}
