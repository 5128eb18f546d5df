/** Every text that a user reads. A word in braces, such as `{name}`, is filled in. New ones are optional. */
export interface UploadLocale {
  /** The language tag by which sizes, times and lists are written. */
  lang: string

  dropHere: string
  clickToUpload: string
  selectFile: string
  selectFolder: string
  hintTypes: string
  hintMaxSize: string
  hintMinSize: string
  hintLimit: string
  hintTotalSize?: string
  /** What `image/*` is called among the `{types}`; the next three likewise. */
  typeImage?: string
  typeVideo?: string
  typeAudio?: string
  typeText?: string

  ready: string
  queued: string
  hashing: string
  confirming: string
  uploading: string
  retrying: string
  paused: string
  needsFile?: string
  offline: string
  merging: string
  success: string
  instant: string
  timeLeft: string
  summary: string
  summaryFailed: string

  pause: string
  resume: string
  retry: string
  cancel: string
  remove: string
  replace: string
  download: string
  preview: string
  /** In the preview, for a file that cannot be loaded or played. */
  noPreview?: string
  /** Names the button that shows the status and actions of a small card. */
  details?: string
  progress: string
  pauseAll?: string
  resumeAll?: string
  retryAll?: string
  onlyFailed?: string
  move?: string
  moveHint?: string

  announceSuccess: string
  announceRemoved: string
  announceMoved?: string
  skipped: string
  stopped?: string
  superseded?: string
  interrupted?: string
  notUploaded?: string
  emptyFolder?: string
  notAFile?: string
  outage?: string
  stillUploading?: string
  andMore: string

  duplicateTitle: string
  duplicateOf: string
  duplicateOfItself?: string
  duplicateOfUnnamed: string
  duplicateNew?: string
  duplicateEarlier?: string
  duplicateUpload: string
  duplicateSkip: string
  duplicateForAll: string
  submissionTitle: string
  submissionMessage: string
  submissionSend: string
  submissionCancel: string
  unsavedTitle?: string
  unsavedMessage?: string
  unsavedRestore?: string
  unsavedDiscard?: string

  errorType: string
  errorFolder: string
  errorTooLarge: string
  errorTooSmall: string
  errorLimit: string
  errorOnlyOne: string
  errorTotalSize?: string
  errorRefused: string
  errorRefusedByServer: string
  errorTooLargeForServer: string
  errorNoSpace: string
  errorUnreadable: string
  errorNetwork: string
  errorUnauthorized: string
  errorChunkTooLarge: string
  errorCheck: string
  errorChunk: string
  errorMerge: string
  errorCorrupt: string
  errorNoUrl?: string
  /** For a file that needs code which could not be fetched, as after a deploy. */
  errorReload?: string
  /** Joins an error to what the server said. */
  errorWithDetail: string
}
