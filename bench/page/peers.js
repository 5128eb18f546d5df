import Uppy from '@uppy/core'
import Tus from '@uppy/tus'
import Uploader from 'simple-uploader.js'
import SparkMD5 from 'spark-md5'
import { Upload } from 'tus-js-client'

const SPARK_SLICE = 2 * 1024 * 1024

export function plain([file]) {
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), {
      onerror: reject,
      onload: () => resolve([{ url: '/peers/plain' }]),
    })
    request.open('PUT', '/peers/plain')
    request.send(file)
  })
}

/** With no UI. Like tus-js-client, it sends one request unless a chunk size is set, which their docs advise against. */
export async function uppy(files) {
  const uploader = new Uppy().use(Tus, { endpoint: '/tus' })
  uploader.addFiles(files.map((file) => ({ name: file.name, type: file.type, data: file })))
  const { successful } = await uploader.upload()
  return successful.map(({ uploadURL }) => ({ url: new URL(uploadURL, location).pathname }))
}

export function tusClient([file]) {
  return new Promise((resolve, onError) => {
    const onSuccess = () => resolve([{ url: new URL(upload.url, location).pathname }])
    const upload = new Upload(file, { endpoint: '/tus', onSuccess, onError })
    upload.start()
  })
}

export async function sparkMd5(file) {
  const spark = new SparkMD5.ArrayBuffer()
  for (let start = 0; start < file.size; start += SPARK_SLICE) {
    spark.append(await file.slice(start, start + SPARK_SLICE).arrayBuffer())
  }
  return spark.end()
}

/** Its defaults (1 MiB, three at a time), with the MD5 as the identifier, and no request to test each chunk. */
export async function simpleUploader([file]) {
  const hash = await sparkMd5(file)
  const uploader = new Uploader({
    target: '/peers/simple',
    testChunks: false,
    generateUniqueIdentifier: () => hash,
  })
  return new Promise((resolve, reject) => {
    uploader.on('fileSuccess', () => resolve([{ url: '/peers/simple', hash }]))
    uploader.on('fileError', reject)
    uploader.on('filesSubmitted', () => uploader.upload())
    uploader.addFile(file)
  })
}
