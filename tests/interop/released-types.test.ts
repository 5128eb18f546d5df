import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import ts from 'typescript'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { CHECKOUT } from '../support/package'
import { checkOutRelease, RELEASES } from '../support/released'

const ENTRIES = ['index.ts', 'resolver.ts', 'server/index.ts', 'server/s3/index.ts']
const RELEASED_CODE = join(import.meta.dirname, 'released-code/1caf247.ts')
const CURRENT_CODE = join(import.meta.dirname, 'released-code/current.ts')

/** What the exported types have gained since the last release. A name that is added here is kept for good. */
const withMembers = (name, members) => [name, ...members.split(/\s+/).map((member) => `${name}.${member}`)]

const ADDED = [
  'index.ts createUploadManager',
  'index.ts useUploadManager',
  'index.ts UploadPanel',
  ...withMembers('index.ts UploadPick', 'data label accept directory'),
  ...withMembers(
    'index.ts UploadManager',
    `tasks busy totals add open acceptDrops onSuccess onError onComplete pauseAll resumeAll retryAll clear clearFinished
    install`,
  ),
  ...withMembers(
    'index.ts UploadManagerOptions',
    `user accept action autoUpload axios beforeAdd beforeUpload capture chunkSize compress concurrency data directory
    disabled dropFolders dropTarget duplicate hashAlgorithm headers interceptors isSuccess keepAwake knownFiles limit locale
    maxSize maxTotalSize minSize onAdd onComplete onDuplicate onError onProgress onSuccess onUnauthorized parallelFiles
    requestConfig restoreKey retries skipSystemFiles transform transport withCredentials`,
  ),
  'index.ts ChunkResult.session',
  'index.ts ChunkedUploadProps.beforeAdd',
  'index.ts ChunkedUploadProps.capture',
  'index.ts ChunkedUploadProps.compress',
  'index.ts ChunkedUploadProps.dropFolders',
  'index.ts ChunkedUploadProps.dropTarget',
  'index.ts ChunkedUploadProps.keepAwake',
  'index.ts ChunkedUploadProps.maxTotalSize',
  'index.ts ChunkedUploadProps.readonly',
  'index.ts ChunkedUploadProps.recordKey',
  'index.ts ChunkedUploadProps.showFileList',
  'index.ts ChunkedUploadProps.showLimits',
  'index.ts SimpleUploaderTransportOptions.appends',
  'index.ts SimpleUploaderTransportOptions.fields',
  'index.ts SimpleUploaderTransportOptions.method',
  'index.ts SimpleUploaderTransportOptions.uniqueName',
  'index.ts SingleRequestTransportOptions.fields',
  'index.ts Transport.appends',
  'index.ts TusTransportOptions.overridePatchMethod',
  'index.ts UploadLocale.details',
  'index.ts UploadLocale.errorReload',
  'index.ts UploadLocale.errorTotalSize',
  'index.ts UploadLocale.hintTotalSize',
  'index.ts UploadLocale.interrupted',
  'index.ts UploadLocale.noPreview',
  'index.ts UploadLocale.notUploaded',
  'index.ts UploadLocale.superseded',
  'index.ts UploadTask.label',
  'index.ts UseChunkedUploadOptions.beforeAdd',
  'index.ts UseChunkedUploadOptions.capture',
  'index.ts UseChunkedUploadOptions.compress',
  'index.ts UseChunkedUploadOptions.dropFolders',
  'index.ts UseChunkedUploadOptions.dropTarget',
  'index.ts UseChunkedUploadOptions.keepAwake',
  'index.ts UseChunkedUploadOptions.maxTotalSize',
  'index.ts UseChunkedUploadOptions.onAdd',
  'index.ts UseChunkedUploadOptions.onComplete',
  'index.ts UseChunkedUploadOptions.readonly',
  'index.ts UseChunkedUploadOptions.recordKey',
  'index.ts UseChunkedUploadReturn.open',
  'index.ts WebUploaderTransportOptions.fields',
  'index.ts WebUploaderTransportOptions.uniqueName',
  'server/index.ts UploadHandlerOptions.compression',
  'server/s3/index.ts S3HandlerOptions.publicUrl',
  'server/s3/index.ts S3HandlerOptions.responseContentType',
]

const folder = mkdtempSync(join(tmpdir(), 'released-types-'))
const versions = {}
beforeAll(async () => {
  versions.current = compile(CHECKOUT)
  for (const commit of RELEASES) {
    const root = join(folder, commit)
    mkdirSync(root)
    await checkOutRelease(commit, root)
    versions[commit] = compile(root)
  }
}, 300_000)
afterAll(() => rmSync(folder, { recursive: true }))

/** One version's entries, with the package's name leading to them. */
function compile(root) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root)
  const entries = ENTRIES.map((entry) => join(root, 'src', entry))
  const program = ts.createProgram([...entries, RELEASED_CODE, CURRENT_CODE], options)
  return { root, program }
}

function errorsIn({ program }, path) {
  const errors = ts.getPreEmitDiagnostics(program, program.getSourceFile(path))
  return errors.map((error) => ts.formatDiagnostic(error, ts.createCompilerHost({})))
}

/** Each export, and each member of an exported type, with whether it may be left out. */
function namesOf({ root, program }) {
  const checker = program.getTypeChecker()
  const names = new Map()
  for (const entry of ENTRIES) {
    const source = program.getSourceFile(join(root, 'src', entry))
    if (!source) continue
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(source))) {
      names.set(`${entry} ${exported.name}`, { isOptional: false })
      const type = checker.getDeclaredTypeOfSymbol(exported)
      for (const { name, flags } of checker.getPropertiesOfType(type)) {
        const isOptional = Boolean(flags & ts.SymbolFlags.Optional)
        // The compiler gives a member with a symbol for its key another name in each program.
        if (!name.startsWith('__@')) names.set(`${entry} ${exported.name}.${name}`, { isOptional })
      }
    }
  }
  return names
}

test.for(RELEASES)('every export and member of %s is there, and none has become required', (release) => {
  const released = namesOf(versions[release])
  const current = namesOf(versions.current)
  const names = [...released.keys()]
  expect(names).toContain('index.ts UploadTask.percent')
  expect(names.filter((name) => !current.has(name))).toEqual([])
  expect(names.filter((name) => released.get(name).isOptional && !current.get(name).isOptional)).toEqual([])
})

test('the types have gained only the listed names since the last release', () => {
  const released = namesOf(versions[RELEASES.at(-1)])
  const added = [...namesOf(versions.current).keys()].filter((name) => !released.has(name))
  expect(added.sort()).toEqual(ADDED.toSorted())
})

test.for(['1caf247', 'current'])('code for 1caf247 compiles against the %s types', (version) => {
  expect(errorsIn(versions[version], RELEASED_CODE)).toEqual([])
})

test('the signatures that have grown since 1caf247 need no casts', () => {
  expect(errorsIn(versions.current, CURRENT_CODE)).toEqual([])
})
