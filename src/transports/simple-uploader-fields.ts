import type { TransportFile } from '../core/transport'

interface Cut {
  file: TransportFile
  chunkSize: number
  chunkCount: number
  suffix: string | undefined
}

/** The fields that describe the file and, with `index`, one chunk of it. */
export async function fieldsOf(dialect: string, cut: Cut, index?: number): Promise<Record<string, unknown>> {
  const { file, chunkSize, chunkCount, suffix = '' } = cut
  const fields = {
    ...(index !== undefined && {
      chunkNumber: index + 1,
      currentChunkSize: index === chunkCount - 1 ? file.size - index * chunkSize : chunkSize,
    }),
    chunkSize,
    totalSize: file.size,
    identifier: (await file.hash()) + suffix,
    filename: file.name,
    relativePath: file.path ?? file.name,
    totalChunks: chunkCount,
    ...(dialect === 'resumable' && { type: file.type }),
  }
  if (dialect === 'simple') return fields
  const prefixed = (name: string): string => dialect + name.charAt(0).toUpperCase() + name.slice(1)
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefixed(name), value]))
}
