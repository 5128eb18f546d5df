export { ChunkedUpload } from './components'
export { useChunkedUpload } from './composables/useChunkedUpload'
export { useFileHash } from './composables/useFileHash'
export { useSubmissionGuard } from './composables/useSubmissionGuard'
export { createUploadManager, UploadPanel, useUploadManager } from './manager'

export { UploadError } from './core/error'
export { defineTransport } from './core/transport'
export { nativeTransport } from './transports/native'
export { s3Transport } from './transports/s3'
export { simpleUploaderTransport } from './transports/simple-uploader'
export { singleRequestTransport } from './transports/single-request'
export { tusTransport } from './transports/tus'
export { webUploaderTransport } from './transports/web-uploader'

export { hashFile } from './hashing/hash-file'
export { hashSubmission } from './hashing/hash-submission'
export { sameContent } from './hashing/same-content'

export { de, en, es, fr, ja, ko, ptBr, ru, zhCn, zhTw } from './locales'

export type { ChunkedUploadProps } from './components'
export type { UseChunkedUploadReturn } from './composables/exposed'
export type { ChunkedUploadDefaults } from './composables/model/typing'
export type { UploadModel } from './composables/options'
export type { UseChunkedUploadOptions } from './composables/useChunkedUpload'
export type { UseFileHashOptions, UseFileHashReturn } from './composables/useFileHash'
export type { UseSubmissionGuardOptions, UseSubmissionGuardReturn } from './composables/useSubmissionGuard'
export type { UploadErrorCode } from './core/error'
export type { UploadLocale } from './core/locale'
export type { TransportRequest, TransportRequestConfig, TransportResponse } from './core/request/types'
export type {
  CheckResult,
  Chunk,
  ChunkResult,
  Stored,
  Transport,
  TransportContext,
  TransportFile,
} from './core/transport'
export type { HashAlgorithm, KnownFile, Size, UploadedFile, UploadStatus, UploadTask } from './core/types'
export type { HashFileOptions } from './hashing/hash-file'
export type { HashSubmissionOptions, Submission } from './hashing/submission'
export type { UploadManager, UploadManagerOptions, UploadPick } from './manager/types'
export type { NativeTransportOptions } from './transports/native'
export type { S3TransportOptions } from './transports/s3'
export type { SimpleUploaderTransportOptions } from './transports/simple-uploader'
export type { SingleRequestTransportOptions } from './transports/single-request'
export type { TusTransportOptions } from './transports/tus'
export type { WebUploaderTransportOptions } from './transports/web-uploader'
