// Sky at the top, sky at the horizon, and land.
const PALETTES = {
  dawn: ['#5b6ee1', '#ffc9a3', '#3b2f63'],
  lake: ['#2f9be8', '#d9f3ff', '#14506b'],
  desert: ['#ff8a5c', '#ffe9a8', '#8a3b22'],
  forest: ['#7fd1c7', '#f4fbd8', '#17503a'],
  dusk: ['#2b1b54', '#ff7e9d', '#1c1238'],
  glacier: ['#8fb4d9', '#ffffff', '#35567d'],
}

/** Painted landscapes, different each time. */
export function samplePhotos(width = 2400): Promise<File[]> {
  return Promise.all(
    Object.entries(PALETTES).map(async ([name, colours]) => {
      const canvas = Object.assign(document.createElement('canvas'), { width, height: width * 0.75 })
      paint(canvas.getContext('2d')!, width, colours)
      const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, 'image/jpeg', 1))
      return new File([blob!], `${name}.jpg`, { type: 'image/jpeg' })
    }),
  )
}

function paint(context: CanvasRenderingContext2D, width: number, [top, horizon, land]: string[]): void {
  context.scale(width / 400, width / 400)
  const sky = context.createLinearGradient(0, 0, 0, 190)
  sky.addColorStop(0, top!)
  sky.addColorStop(1, horizon!)
  context.fillStyle = sky
  context.fillRect(0, 0, 400, 300)
  context.fillStyle = '#fffd'
  context.arc(110 + Math.random() * 180, 85 + Math.random() * 30, 22, 0, 7)
  context.fill()

  context.fillStyle = land!
  for (let ridge = 0; ridge < 4; ridge++) {
    const shift = Math.random() * 900
    context.globalAlpha = 0.25 + ridge * 0.15
    context.beginPath()
    for (let x = 0; x <= 400; x++) {
      const bumps = 16 * Math.sin((x + shift) / 47) + 7 * Math.sin((x + 2 * shift) / 19)
      context.lineTo(x, 150 + ridge * 34 + bumps)
    }
    context.lineTo(400, 300)
    context.lineTo(0, 300)
    context.fill()
  }
}
