import { withTraits } from '../core/built-in'
import { toSearchParams } from '../core/request/body'
import type { TransportRequestConfig } from '../core/request/types'
import { defineTransport, type Transport, type TransportFile } from '../core/transport'
import { extraFieldsOf, finalResult, type FieldsOption, type ResultOption } from './form-protocols'

/** Options of `singleRequestTransport`. */
export interface SingleRequestTransportOptions extends FieldsOption, ResultOption {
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

  async function bodyOf(file: TransportFile): Promise<TransportRequestConfig> {
    const extraFields = await extraFieldsOf(file, options)
    if (encoding !== 'base64') return { form: { ...extraFields, [name]: file.blob, filename: file.name } }
    const dataUrl = await dataUrlOf(file.blob)
    const fields = { ...extraFields, [name]: encodeURIComponent(dataUrl), filename: file.name }
    return { data: toSearchParams(Object.entries(fields)) }
  }

  const transport = defineTransport({
    id: `single-request ${url}`,
    fitChunkSize: (_chunkSize, fileSize) => fileSize,

    async sendChunk({ file, request }) {
      const body = await bodyOf(file)
      const response = await request({ url, ...body })
      return finalResult(response, file, options)
    },
  })
  return withTraits({ sendsWhole: true }, transport)
}

function dataUrlOf(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result as string)
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}
