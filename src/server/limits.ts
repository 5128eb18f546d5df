import { GiB, KiB } from '../core/size'

export const LIMITS = {
  jsonBytes: 256 * KiB,
  jsonDepth: 64,
  nameLength: 1024,
  pathLength: 4096,
  chunkBytes: GiB,
  /** Unless `maxSize` says otherwise. */
  fileBytes: 1024 * GiB,
  rangesPerUpload: 10_000,
  uploadsPerOwner: 10_000,
}
