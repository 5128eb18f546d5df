import { defineTransport, type Transport } from '../core/transport'
import { finalResult, type ResultOption } from './form-protocols'

/** Options of `singleRequestTransport`. */
export interface SingleRequestTransportOptions extends ResultOption {
  /** Where the file is posted. */
  url: string
  /** `'multipart'` unless given. `'base64'` posts a URL-encoded data URL, and suits small files only. */
  encoding?: 'multipart' | 'base64'
  /** The file's field, as in el-upload; `'file'` unless given. */
  name?: string
}

/** The whole file in one request, as a plain el-upload back end expects. */
export function singleRequestTransport(options: SingleRequestTransportOptions): Transport {
  const { url, encoding, name = 'file' } = options

  return defineTransport({
    id: `single-request ${url}`,
    fitChunkSize: (_chunkSize, fileSize) => fileSize,

    async sendChunk({ file, request }) {
      const filename = file.name
      const body =
        encoding === 'base64'
          ? {
              data: new URLSearchParams({ [name]: encodeURIComponent(await dataUrlOf(file.blob)), filename }),
            }
          : { form: { [name]: file.blob, filename } }
      return finalResult(await request({ url, ...body }), file, options)
    },
  })
}

function dataUrlOf(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result as string)
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}
