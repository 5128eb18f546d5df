export { createS3Handler } from './handler'

export type { S3HandlerOptions, S3StoredFile } from './options'
