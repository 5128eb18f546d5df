import { KiB, makeFile } from '../files'
import { openWith } from './open-with'
import { startSimpleUploader } from './simple-uploader'

export const CHUNK = 100 * KiB

export const sixChunks = () => makeFile('a.bin', 6 * CHUNK + 7)

/** A server, and the component set up to match it. */
export async function start(open, kind = {}, options = {}, props = {}) {
  const { dialect, forceChunkSize, needMerge } = kind
  const matching = { dialect, forceChunkSize, mergeUrl: needMerge && '/merge', ...options }
  const server = await startSimpleUploader(kind)
  return openWith(open, server, 'simpleUploaderTransport', matching, { chunkSize: CHUNK, ...props })
}
