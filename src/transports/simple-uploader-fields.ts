import type { TransportFile } from '../core/transport'

/** A file, and how it is cut into chunks. */
interface Layout {
  file: TransportFile
  chunkSize: number
  chunkCount: number
  /** Follows the hash in the identifier. */
  suffix: string | undefined
}

/** The fields that describe the file and, with `index`, one chunk of it. */
export async function fieldsOf(
  dialect: string,
  layout: Layout,
  index?: number,
): Promise<Record<string, unknown>> {
  const { file, chunkSize, chunkCount, suffix = '' } = layout
  const fields: Record<string, unknown> = {}
  if (index !== undefined) {
    const isLast = index === chunkCount - 1
    fields.chunkNumber = index + 1
    fields.currentChunkSize = isLast ? file.size - index * chunkSize : chunkSize
  }
  fields.chunkSize = chunkSize
  fields.totalSize = file.size
  fields.identifier = (await file.hash()) + suffix
  fields.filename = file.name
  fields.relativePath = file.path ?? file.name
  fields.totalChunks = chunkCount
  if (dialect === 'resumable') fields.type = file.type

  if (dialect === 'simple') return fields
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [withPrefix(dialect, name), value]))
}

/** `chunkSize` becomes `flowChunkSize`. */
function withPrefix(prefix: string, name: string): string {
  return prefix + name.charAt(0).toUpperCase() + name.slice(1)
}
