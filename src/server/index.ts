export { UploadError } from '../core/error'
export { createUploadHandler } from './handler'
export { hashSubmission } from './hash-submission'

export type { HashAlgorithm, Size } from '../core/types'
export type { HashSubmissionOptions, Submission } from '../hashing/submission'
export type { Handler } from './http/mount'
export type { NewUpload, StoredFile, UploadHandler, UploadHandlerOptions } from './options'
