const LONGEST_SIDE = 2048

/** For `transform`. Returning nothing keeps the file as it is. */
export async function shrinkPhoto(file: File): Promise<File | undefined> {
  if (file.type !== 'image/jpeg') return
  const image = new Image()
  image.src = URL.createObjectURL(file)
  await image.decode().catch(() => undefined)
  URL.revokeObjectURL(image.src)
  const scale = LONGEST_SIDE / Math.max(image.naturalWidth, image.naturalHeight)
  if (scale >= 1) return

  const canvas = document.createElement('canvas')
  canvas.width = Math.round(image.naturalWidth * scale)
  canvas.height = Math.round(image.naturalHeight * scale)
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height)
  const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, 'image/jpeg', 0.85))
  if (!blob) return
  // With the photo's own date, an interrupted upload is found again.
  return new File([blob], file.name.replace(/\.\w+$/, '.jpg'), {
    type: blob.type,
    lastModified: file.lastModified,
  })
}
