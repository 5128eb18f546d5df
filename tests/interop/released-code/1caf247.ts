// An app's code for release 1caf247. It must compile against that release and against every later one.
import {
  ChunkedUpload,
  defineTransport,
  en,
  tusTransport,
  useChunkedUpload,
  type ChunkedUploadProps,
  type UploadedFile,
  type UploadErrorCode,
  type UploadLocale,
  type UploadStatus,
  type UploadTask,
  type UseChunkedUploadOptions,
  type UseChunkedUploadReturn,
} from 'element-plus-chunked-upload'
import { createUploadHandler, type NewUpload, type StoredFile } from 'element-plus-chunked-upload/server'
import { createApp, h, reactive, ref, unref } from 'vue'

declare const file: File
declare const props: ChunkedUploadProps
declare const options: UseChunkedUploadOptions
declare const field: InstanceType<typeof ChunkedUpload>
declare const upload: UseChunkedUploadReturn

// `submit()` resolved to nothing.
export const done: Promise<void> = field.submit()
export const submit: () => Promise<void> = upload.submit
export const allDone: Promise<void[]> = Promise.all([field.submit(), upload.submit()])
export function save(): Promise<void> {
  return field.submit()
}
export async function saveLater(): Promise<void> {
  return await upload.submit()
}

// `beforeUpload` had one parameter.
type Check = (file: File) => unknown
export const check: Check | undefined = props.beforeUpload
props.beforeUpload?.(file)
unref(options.beforeUpload)?.(file)
export const wrapped: ChunkedUploadProps = {
  beforeUpload: (picked) => picked.size > 0 && props.beforeUpload?.(picked),
}

// `data` was an object of anything, or a function.
declare const fields: Record<string, unknown>
export const withData: ChunkedUploadProps[] = [
  { data: fields },
  { data: { id: 1, tags: ['a'], note: null, unknown: fields.note } },
  { data: reactive({ folder: 'a' }) },
  { data: ({ name }) => ({ name }) },
  { data: async () => undefined },
]
export async function fieldsOf({ data }: ChunkedUploadProps): Promise<Record<string, unknown> | undefined> {
  return typeof data === 'function' ? data(file) : data
}

// A locale with all the texts of the release.
export const locale: UploadLocale = {
  lang: '',
  dropHere: '',
  clickToUpload: '',
  selectFile: '',
  selectFolder: '',
  hintTypes: '',
  hintMaxSize: '',
  hintMinSize: '',
  hintLimit: '',
  typeImage: '',
  typeVideo: '',
  typeAudio: '',
  typeText: '',
  ready: '',
  queued: '',
  hashing: '',
  confirming: '',
  uploading: '',
  retrying: '',
  paused: '',
  needsFile: '',
  offline: '',
  merging: '',
  success: '',
  instant: '',
  timeLeft: '',
  summary: '',
  summaryFailed: '',
  pause: '',
  resume: '',
  retry: '',
  cancel: '',
  remove: '',
  replace: '',
  download: '',
  preview: '',
  progress: '',
  pauseAll: '',
  resumeAll: '',
  retryAll: '',
  onlyFailed: '',
  move: '',
  moveHint: '',
  announceSuccess: '',
  announceRemoved: '',
  announceMoved: '',
  skipped: '',
  stopped: '',
  emptyFolder: '',
  notAFile: '',
  outage: '',
  stillUploading: '',
  andMore: '',
  duplicateTitle: '',
  duplicateOf: '',
  duplicateOfItself: '',
  duplicateOfUnnamed: '',
  duplicateNew: '',
  duplicateEarlier: '',
  duplicateUpload: '',
  duplicateSkip: '',
  duplicateForAll: '',
  submissionTitle: '',
  submissionMessage: '',
  submissionSend: '',
  submissionCancel: '',
  unsavedTitle: '',
  unsavedMessage: '',
  unsavedRestore: '',
  unsavedDiscard: '',
  errorType: '',
  errorFolder: '',
  errorTooLarge: '',
  errorTooSmall: '',
  errorLimit: '',
  errorOnlyOne: '',
  errorRefused: '',
  errorRefusedByServer: '',
  errorTooLargeForServer: '',
  errorNoSpace: '',
  errorUnreadable: '',
  errorNetwork: '',
  errorUnauthorized: '',
  errorChunkTooLarge: '',
  errorCheck: '',
  errorChunk: '',
  errorMerge: '',
  errorCorrupt: '',
  errorNoUrl: '',
  errorWithDetail: '',
}
export const stillUploading: string = en.stillUploading

// A table with an entry for each status or code.
export const isFinal: Record<UploadStatus, boolean> = {
  ready: false,
  queued: false,
  hashing: false,
  confirming: false,
  uploading: false,
  paused: false,
  offline: false,
  merging: false,
  success: true,
  error: true,
}
export const isAboutFile: Record<UploadErrorCode, boolean> = {
  limit: false,
  type: true,
  'too-large': true,
  'too-small': true,
  refused: true,
  'no-space': false,
  unreadable: true,
  network: false,
  unauthorized: false,
  'chunk-too-large': false,
  server: false,
  corrupt: false,
}

const transport = defineTransport({
  check: async ({ request, data }) => ({ session: String((await request({ data: await data() })).data.id) }),
  sendChunk: async ({ chunk, session }) => ({ part: `${session}/${chunk.index}` }),
  merge: ({ parts }) => ({ id: Object.values(parts).join() }),
})

const files = ref<UploadedFile[]>([])
const urls = ref('')
export const tasks: UploadTask[] = useChunkedUpload({ transport, modelValue: files, multiple: true }).tasks
  .value
useChunkedUpload({
  transport: tusTransport({ url: '/tus', metadata: ({ name }) => ({ name }) }),
  valueFormat: 'url',
  separator: ',',
  modelValue: urls,
  restoreKey: () => 'ann:order:1',
  data: ref({ folder: 1 }),
  transform: (picked) => picked.slice(1),
})
// @ts-expect-error -- not an option, which shows that these types are not `any`
useChunkedUpload({ action: '/', maxSise: 1 })

createApp({}).use(ChunkedUpload, { action: '/', locale })
h(ChunkedUpload, { ...props, sortable: true, resolveUrl: ({ url }) => url })

createUploadHandler({
  directory: '.',
  owner: () => 'ann',
  beforeUpload: ({ size }: NewUpload) => void size,
  onComplete: ({ id }: StoredFile) => id,
})
