import type { HashAlgorithm } from '../core/types'

/** What the engine needs to know of the app's wishes. */
export interface EngineSettings {
  chunkSize: number | undefined
  compress: boolean
  concurrency: number
  /** Unless it is given, small files also travel in groups. */
  parallelFiles: number | undefined
  /** Unless it is given, the queue also waits out an outage. */
  retries: number | undefined
  algorithm: HashAlgorithm
}
