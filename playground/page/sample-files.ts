const SAMPLE_RATE = 8000

/** One file of each kind. The video and the tone play; the others only have the right names. */
export async function sampleFiles(): Promise<File[]> {
  const names = ['letter.docx', 'budget.xlsx', 'manual.pdf', 'backup.zip']
  const standIns = names.map((name) => new File([`Not a real ${name}`], name))
  return [await recordClip(), createTone(), ...standIns]
}

/** A ball that rolls for a second. */
async function recordClip(): Promise<File> {
  const canvas = Object.assign(document.createElement('canvas'), { width: 640, height: 360 })
  const context = canvas.getContext('2d')!
  const recorder = new MediaRecorder(canvas.captureStream())
  const recorded = new Promise<BlobEvent>((resolve) => recorder.addEventListener('dataavailable', resolve))
  recorder.start()
  for (let x = 220; x < 420; x += 8) {
    context.fillStyle = '#14506b'
    context.fillRect(0, 0, 640, 360)
    context.fillStyle = '#ffc9a3'
    context.beginPath()
    context.arc(x, 180, 60, 0, 2 * Math.PI)
    context.fill()
    await new Promise((resolve) => setTimeout(resolve, 40))
  }
  recorder.stop()
  const { data } = await recorded
  const format = data.type.includes('mp4') ? 'mp4' : 'webm'
  return new File([data], `clip.${format}`, { type: `video/${format}` })
}

/** Two seconds of a fading A, as a WAV file with one channel of 8 bits. */
function createTone(): File {
  const samples = Uint8Array.from({ length: 2 * SAMPLE_RATE }, (_, index) => {
    const seconds = index / SAMPLE_RATE
    return 128 + 40 * Math.exp(-2 * seconds) * Math.sin(2 * Math.PI * 440 * seconds)
  })
  const u16 = (...values: number[]) => new Uint16Array(values)
  const u32 = (...values: number[]) => new Uint32Array(values)
  const format = ['fmt ', u32(16), u16(1, 1), u32(SAMPLE_RATE, SAMPLE_RATE), u16(1, 8)]
  const parts = ['RIFF', u32(36 + samples.length), 'WAVE', ...format, 'data', u32(samples.length), samples]
  return new File(parts, 'tone.wav', { type: 'audio/wav' })
}
