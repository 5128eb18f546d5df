// An offset at the file's end says that the bytes are there, not that the server's finish step has accepted them.
import { ignore } from '../../core/abort'
import { RestartNeeded, scratchOf } from '../../core/built-in'
import { StallError, UploadError } from '../../core/error'
import type { TransportResponse } from '../../core/request/types'
import type { TransportContext, TransportFile } from '../../core/transport'
import { head } from './protocol'

const FROM_A_GATEWAY = [408, 502, 503, 504]
// Locked, or a wrong checksum: the bytes were not taken.
const BEFORE_THE_FINISH = [423, 460]

interface Notes {
  /** How the last request ended, if it may have failed in the finish step. */
  doubt: UploadError | 'cut off'
}

/** Sends the request with the file's last byte, and notes a failure that leaves the finish step in doubt. */
export async function finishing<T>(
  url: string,
  context: TransportContext,
  send: () => Promise<T>,
): Promise<T> {
  const notes = scratchOf<Notes>(context.file)
  notes.doubt = 'cut off'
  try {
    const answer = await send()
    notes.doubt = undefined
    return answer
  } catch (error) {
    if (context.signal.aborted || !(error instanceof UploadError)) throw error
    notes.doubt = isLostAnswer(error) || BEFORE_THE_FINISH.includes(error.status ?? 0) ? undefined : error
    // Asked at once, so that a dead end is forgotten before a reload could take it for a finished file.
    if (notes.doubt) isSound(context.file, (await head(url, context).catch(ignore))?.offset)
    throw error
  }
}

/** False if an upload at this offset is whole, and nobody heard whether it was accepted. Throws if it was not. */
export function isSound(file: TransportFile, offset: number | undefined): boolean {
  const { doubt } = scratchOf<Notes>(file)
  if (offset !== file.size || !doubt) return true
  if (doubt === 'cut off') return false
  const code = doubt.code === 'network' ? 'server' : doubt.code
  throw new RestartNeeded(code, doubt.message || 'No answer to the last chunk', doubt)
}

export function forgetDoubt(file: TransportFile): void {
  scratchOf<Notes>(file).doubt = undefined
}

function isLostAnswer(error: UploadError): boolean {
  if (!error.status) return error.code === 'network' && !(error instanceof StallError)
  return FROM_A_GATEWAY.includes(error.status) && !(error.cause as TransportResponse).headers['tus-resumable']
}
