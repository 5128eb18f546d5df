const MIN_WIDTH = 1200
const MIN_HEIGHT = 400

/** For `before-upload`. A string refuses the file, and is shown on its row. */
export async function checkDimensions(file: File): Promise<true | string> {
  const image = new Image()
  image.src = URL.createObjectURL(file)
  const isReadable = await new Promise<boolean>((resolve) => {
    image.onload = () => resolve(true)
    image.onerror = () => resolve(false)
  })
  URL.revokeObjectURL(image.src)
  if (!isReadable) return 'This file cannot be opened as a picture.'

  const { naturalWidth: width, naturalHeight: height } = image
  if (width >= MIN_WIDTH && height >= MIN_HEIGHT) return true
  return `This picture is ${width} × ${height} px. It must be at least ${MIN_WIDTH} × ${MIN_HEIGHT} px.`
}
