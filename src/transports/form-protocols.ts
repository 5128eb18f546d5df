import { responseError } from '../core/request/response'
import { storedFileIn } from '../core/request/stored-file'
import type { TransportResponse } from '../core/request/types'
import type { Chunk, Stored, TransportFile } from '../core/transport'

export interface ResultOption {
  /** Finds `url` and `id` in the server's answer, if they are not in it or its `data` under those names. */
  result?(body: TransportResponse['data'], file: TransportFile): Stored | undefined
}

/** A field of the answer's `data`, else of the answer itself. */
export function fieldOf({ data: body }: TransportResponse, name: string): unknown {
  return body?.data?.[name] ?? body?.[name]
}

/** The file that a final answer stands for. With `result`, an answer in which it finds nothing is an error. */
export function finalResult(answer: TransportResponse, file: TransportFile, options: ResultOption): Stored {
  const found = options.result ? options.result(answer.data, file) : usualResult(answer)
  if (!found || (options.result && !found.url && found.id == null && !found.response))
    throw responseError(answer)
  return { response: answer.data === '' ? undefined : answer.data, ...found }
}

/** The same for an answer that may not be the final one, and so may lack what `result` looks for. */
export function possibleResult(...given: Parameters<typeof finalResult>): Stored | undefined {
  try {
    return finalResult(...given)
  } catch {
    return undefined
  }
}

/** The chunk under the file's name, from which many servers take the extension. */
export function filePart({ blob }: Chunk, { name, type }: TransportFile): File {
  return new File([blob], name, { type })
}

function usualResult(answer: TransportResponse): Stored {
  const { url, id } = storedFileIn(answer.data)
  return { url: url && reachable(url, answer), id }
}

/** A path from a server on another origin would lead nowhere on the page's. */
function reachable(url: string, { url: asked }: TransportResponse): string {
  const { origin } = new URL(asked)
  return /^\/(?!\/)/.test(url) && origin !== globalThis.location?.origin ? origin + url : url
}
