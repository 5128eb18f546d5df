// @vitest-environment happy-dom
import { mount } from '@vue/test-utils'
import { ChunkedUpload, useChunkedUpload } from 'element-plus-chunked-upload'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { manifest } from '../support/package'

const words = (text) => text.trim().split(/\s+/)

/** The names of release 0.1.0. None may ever go. */
const RELEASED = {
  props: words(`
    modelValue action transport accept maxSize minSize multiple limit directory disabled withCredentials autoUpload
    chunkSize concurrency parallelFiles retries hashAlgorithm duplicate knownFiles locale headers data axios
    onUnauthorized isSuccess beforeUpload beforeRemove drag listType`),
  events: words('update:modelValue success error progress duplicate remove'),
  slots: words('default tip file'),
  exposed: words('tasks busy add submit clear'),
  entries: words('. ./style.css ./style ./server ./server/s3 ./package.json'),
}

/** For each entry, what the release exports and what has come since. A name that is added here is kept for good. */
const EXPORTS = {
  'index.ts': {
    released: {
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
    since: { types: 'ChunkedUploadDefaults ChunkResult' },
  },
  'resolver.ts': { since: { values: 'ChunkedUploadResolver', types: 'ChunkedUploadResolverOptions' } },
  'server/index.ts': {
    released: {
      values: 'createUploadHandler hashSubmission',
      types: 'HashAlgorithm Size HashSubmissionOptions Submission Handler StoredFile UploadHandlerOptions',
    },
    since: { values: 'UploadError', types: 'NewUpload UploadHandler' },
  },
  'server/s3/index.ts': {
    released: { values: 'createS3Handler', types: 'S3HandlerOptions S3StoredFile' },
    since: { values: 'UploadError', types: 'NewUpload UploadHandler' },
  },
}

test('the released props, events, slots, exposed names and entries are all there', () => {
  const slots = Object.fromEntries(RELEASED.slots.map((name) => [name, `[${name}]`]))
  const wrapper = mount(ChunkedUpload, {
    props: { action: '/', multiple: true, modelValue: [{ name: 'a' }] },
    slots,
  })
  expect(Object.keys(ChunkedUpload.props)).toEqual(expect.arrayContaining(RELEASED.props))
  expect(ChunkedUpload.emits).toEqual(expect.arrayContaining(RELEASED.events))
  for (const text of Object.values(slots)) expect(wrapper.text()).toContain(text)
  for (const exposed of [wrapper.vm.$.exposed, useChunkedUpload({ action: '/' })])
    expect(Object.keys(exposed)).toEqual(expect.arrayContaining(RELEASED.exposed))
  expect(Object.keys(manifest.exports)).toEqual(expect.arrayContaining(RELEASED.entries))
})

test.for(Object.entries(EXPORTS))('%s exports exactly its public names', ([entry, lists]) => {
  const path = join(import.meta.dirname, '../../src', entry)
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
