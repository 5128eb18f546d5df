/** The oldest browsers that the package runs in, which are those of Element Plus. */
export const BROWSERS = ['chrome85', 'safari14.1', 'firefox79']

/** What one of them lacks, as paths from the global object. The linter refuses these, and a test deletes them. */
export const NEWER_APIS = [
  ...['structuredClone', 'reportError', 'requestIdleCallback', 'scheduler', 'BroadcastChannel'],
  ...['WeakRef', 'FinalizationRegistry', 'Iterator', 'showOpenFilePicker', 'showDirectoryPicker'],
  ...['WritableStream', 'TransformStream', 'CompressionStream', 'TextDecoderStream', 'TextEncoderStream'],
  ...['ReadableStreamBYOBReader', 'OffscreenCanvas', 'createImageBitmap', 'BigInt64Array', 'BigUint64Array'],
  ...['AbortSignal.any', 'AbortSignal.abort', 'AbortSignal.timeout', 'URL.canParse', 'URL.parse'],
  ...['Object.hasOwn', 'Object.groupBy', 'Map.groupBy', 'Promise.withResolvers', 'Promise.try'],
  ...['Array.fromAsync', 'Intl.Segmenter', 'Intl.DurationFormat', 'Intl.DisplayNames', 'Response.json'],
  ...['RegExp.escape', 'Error.isError', 'Uint8Array.fromBase64', 'Uint8Array.fromHex'],
  ...Object.entries({
    AbortSignal: ['reason', 'throwIfAborted'],
    Array: ['at', 'findLast', 'findLastIndex', 'toSorted', 'toReversed', 'toSpliced', 'with'],
    Blob: ['bytes'],
    Crypto: ['randomUUID'],
    DataTransferItem: ['getAsFileSystemHandle'],
    DataView: ['getBigUint64', 'setBigUint64'],
    Element: ['replaceChildren', 'checkVisibility', 'getAnimations'],
    HTMLElement: ['inert', 'showPopover'],
    HTMLFormElement: ['requestSubmit'],
    HTMLInputElement: ['showPicker'],
    IDBFactory: ['databases'],
    IDBTransaction: ['commit'],
    Navigator: ['locks', 'userActivation'],
    Set: ['union', 'intersection', 'difference', 'isSubsetOf'],
    String: ['at', 'isWellFormed', 'toWellFormed'],
    Uint8Array: ['toHex', 'toBase64'],
  }).flatMap(([owner, names]) => names.map((name) => `${owner}.prototype.${name}`)),
]
