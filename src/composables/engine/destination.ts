import { createPlanner, type ChunkPlan } from '../../core/chunk-plan'
import { createRequester, resolveFields, type RequestOptions } from '../../core/request'
import type { Connection } from '../../core/request/types'
import type { Transport, TransportContext } from '../../core/transport'
import type { LocalFile } from './local-file'

/** The transport and `data` that one file goes with. */
export interface Destination {
  readonly transport: Transport
  /** How a file of this size is cut. */
  plan(fileSize: number, chunkSize: number | undefined): ChunkPlan
  /** What a step of the transport gets. */
  context(file: LocalFile, options: RequestOptions): TransportContext
}

/** Gives the function that makes the destination of a file. */
export function createDestinations(
  currentTransport: () => Transport,
  connection: () => Connection,
): () => Destination {
  const planner = createPlanner()
  const requester = createRequester()

  return () => {
    const transport = currentTransport()
    return {
      transport,
      plan: (fileSize, chunkSize) => planner(transport, fileSize, chunkSize),
      context: (file, options) => ({
        file,
        signal: options.signal,
        data: () => resolveFields(connection().data),
        request: requester(connection, options),
      }),
    }
  }
}
