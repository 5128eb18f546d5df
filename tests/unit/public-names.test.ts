// @vitest-environment happy-dom
import { mount } from '@vue/test-utils'
import {
  ChunkedUpload,
  en,
  useChunkedUpload,
  useFileHash,
  useSubmissionGuard,
} from 'element-plus-chunked-upload'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { manifest } from '../support/package'

const SOURCE = join(import.meta.dirname, '../../src')

const words = (text) => text.trim().split(/\s+/)

/** The names of release 1caf247, which has all those of 9e7d3cc. None may ever go. */
const RELEASED = {
  props: words(`
    modelValue drag listType sortable resolveUrl blockSubmit valueFormat separator action transport accept
    maxSize minSize multiple limit directory skipSystemFiles restoreKey disabled withCredentials
    interceptors requestConfig autoUpload chunkSize concurrency parallelFiles retries hashAlgorithm
    duplicate knownFiles locale headers data axios onUnauthorized isSuccess transform beforeUpload
    beforeRemove`),
  events: words('update:modelValue success error progress duplicate remove'),
  slots: words('default tip file'),
  exposed: words('tasks busy add submit clear pauseAll resumeAll retryAll'),
  task: words(`
    id name size path file status loaded percent hashPercent speed eta retrying instant error result pause
    resume retry cancel`),
  useFileHash: words('hash progress hashing error cancel'),
  useSubmissionGuard: words('check'),
  locale: words(`
    lang dropHere clickToUpload selectFile selectFolder hintTypes hintMaxSize hintMinSize hintLimit
    typeImage typeVideo typeAudio typeText ready queued hashing confirming uploading retrying paused
    needsFile offline merging success instant timeLeft summary summaryFailed pause resume retry cancel
    remove replace download preview progress pauseAll resumeAll retryAll onlyFailed move moveHint
    announceSuccess announceRemoved announceMoved skipped stopped emptyFolder notAFile outage stillUploading
    andMore duplicateTitle duplicateOf duplicateOfItself duplicateOfUnnamed duplicateNew duplicateEarlier
    duplicateUpload duplicateSkip duplicateForAll submissionTitle submissionMessage submissionSend
    submissionCancel unsavedTitle unsavedMessage unsavedRestore unsavedDiscard errorType errorFolder
    errorTooLarge errorTooSmall errorLimit errorOnlyOne errorRefused errorRefusedByServer
    errorTooLargeForServer errorNoSpace errorUnreadable errorNetwork errorUnauthorized errorChunkTooLarge
    errorCheck errorChunk errorMerge errorCorrupt errorNoUrl errorWithDetail`),
  entries: words('. ./style.css ./style ./resolver ./server ./server/s3 ./package.json'),
}

/** What has come since. A name that is added here is kept for good. */
const ADDED = {
  props: words(`
    recordKey showFileList showLimits readonly capture maxTotalSize dropFolders dropTarget keepAwake beforeAdd
    compress`),
  events: words('add complete preview'),
  exposed: words('open'),
  locale: words(
    'errorReload hintTotalSize errorTotalSize noPreview details superseded interrupted notUploaded',
  ),
}

/** For each entry, the exports that came with each release. tests/interop checks the members of the types. */
const EXPORTS = {
  'index.ts': {
    '9e7d3cc': {
      values: `ChunkedUpload useChunkedUpload useFileHash useSubmissionGuard UploadError defineTransport
        nativeTransport s3Transport simpleUploaderTransport singleRequestTransport tusTransport webUploaderTransport
        hashFile hashSubmission sameContent de en es fr ja ko ptBr ru zhCn zhTw`,
      types: `ChunkedUploadProps UploadModel UseChunkedUploadOptions UseChunkedUploadReturn UseFileHashOptions
        UseFileHashReturn UseSubmissionGuardOptions UseSubmissionGuardReturn UploadErrorCode UploadLocale
        TransportRequest TransportRequestConfig TransportResponse CheckResult Chunk Stored Transport TransportContext
        TransportFile HashAlgorithm KnownFile Size UploadedFile UploadStatus UploadTask HashFileOptions
        HashSubmissionOptions Submission NativeTransportOptions S3TransportOptions SimpleUploaderTransportOptions
        SingleRequestTransportOptions TusTransportOptions WebUploaderTransportOptions`,
    },
    '1caf247': { types: 'ChunkedUploadDefaults ChunkResult' },
    added: {
      values: 'createUploadManager useUploadManager UploadPanel',
      types: 'UploadManager UploadManagerOptions UploadPick',
    },
  },
  'resolver.ts': { '1caf247': { values: 'ChunkedUploadResolver', types: 'ChunkedUploadResolverOptions' } },
  'server/index.ts': {
    '9e7d3cc': {
      values: 'createUploadHandler hashSubmission',
      types: 'HashAlgorithm Size HashSubmissionOptions Submission Handler StoredFile UploadHandlerOptions',
    },
    '1caf247': { values: 'UploadError', types: 'NewUpload UploadHandler' },
  },
  'server/s3/index.ts': {
    '9e7d3cc': { values: 'createS3Handler', types: 'S3HandlerOptions S3StoredFile' },
    '1caf247': { values: 'UploadError', types: 'NewUpload UploadHandler' },
  },
}

function expectExactly(kind, names) {
  const expected = [...RELEASED[kind], ...(ADDED[kind] ?? [])]
  expect(names.toSorted(), kind).toEqual(expected.toSorted())
}

const PROPS = { action: '/', multiple: true, modelValue: [{ name: 'a' }] }

test('the component has exactly its public props, events and exposed members', () => {
  expectExactly('props', Object.keys(ChunkedUpload.props))
  expectExactly('events', ChunkedUpload.emits)
  expectExactly('exposed', Object.keys(mount(ChunkedUpload, { props: PROPS }).vm.$.exposed))
})

test('the released slots are shown', () => {
  const slots = Object.fromEntries(RELEASED.slots.map((name) => [name, `[${name}]`]))
  const wrapper = mount(ChunkedUpload, { props: PROPS, slots })
  for (const text of Object.values(slots)) expect(wrapper.text()).toContain(text)
})

test('the composables return exactly their public members', () => {
  expectExactly('exposed', Object.keys(useChunkedUpload(PROPS)))
  expectExactly('useFileHash', Object.keys(useFileHash(undefined)))
  expectExactly('useSubmissionGuard', Object.keys(useSubmissionGuard({ known: [] })))
})

test('a task has every released field', () => {
  const [task] = useChunkedUpload(PROPS).tasks.value
  expect(RELEASED.task.filter((name) => !(name in task))).toEqual([])
})

test('the locale has exactly its public keys', () => {
  expectExactly('locale', Object.keys(en))
})

test('the class, the attribute and the CSS variables that the manual names are there', () => {
  const wrapper = mount(ChunkedUpload, { props: PROPS })
  expect(wrapper.classes()).toContain('chunked-upload')
  expect(wrapper.get('[data-status]').attributes('data-status')).toBe('success')
  const css = ['cards', 'rows'].map((name) =>
    readFileSync(join(SOURCE, `components/styles/${name}.css`), 'utf8'),
  )
  for (const name of words('size width height radius fit')) {
    expect(css.join()).toContain(`var(--chunked-upload-card-${name},`)
  }
})

test('the package has exactly its public entries', () => {
  expectExactly('entries', Object.keys(manifest.exports))
})

test.for(Object.entries(EXPORTS))('%s exports exactly its public names', ([entry, lists]) => {
  const path = join(SOURCE, entry)
  const { statements } = ts.createSourceFile(path, ts.sys.readFile(path), ts.ScriptTarget.Latest)
  const found = { values: [], types: [] }
  for (const node of statements) {
    const isDeclared = node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)
    const exported = ts.isExportDeclaration(node) ? node.exportClause.elements : isDeclared ? [node] : []
    for (const { name, isTypeOnly } of exported) {
      const isType = isTypeOnly || node.isTypeOnly || ts.isInterfaceDeclaration(node)
      found[isType ? 'types' : 'values'].push(name.text)
    }
  }
  for (const [kind, names] of Object.entries(found)) {
    const expected = Object.values(lists).flatMap((list) => (list[kind] ? words(list[kind]) : []))
    expect(names.sort()).toEqual(expected.sort())
  }
})
