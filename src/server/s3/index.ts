export { UploadError } from '../../core/error'
export { createS3Handler } from './handler'

export type { NewUpload, UploadHandler } from '../options'
export type { S3HandlerOptions, S3StoredFile } from './options'
