import { GetObjectCommand, UploadPartCommand, type UploadPartCommandInput } from '@aws-sdk/client-s3'
import { getSignedUrl } from '@aws-sdk/s3-request-presigner'
import { attachmentNamed, downloadType } from '../http/download-headers'
import type { Bucket } from './bucket'

// A store looks at the time only when a request begins, and each link is made just before its use.
const LIFETIME = { expiresIn: 900 }
const CHECKSUM_HEADER = /^x-amz-(sdk-)?checksum-/i

/** A URL that takes one part, and only with this length and MD5. */
export function signPart({ client }: Bucket, part: UploadPartCommandInput): Promise<string> {
  const command = new UploadPartCommand(part)
  // By default the SDK signs the CRC32 of the body that it sees, an empty one. The app's client stays as it is.
  command.middlewareStack.add(
    (next) => (args) => {
      const { headers } = args.request as { headers: Record<string, string> }
      for (const name of Object.keys(headers)) {
        if (CHECKSUM_HEADER.test(name)) delete headers[name]
      }
      return next(args)
    },
    { step: 'build', priority: 'low' },
  )
  return getSignedUrl(client, command, LIFETIME)
}

/** Name and type go with the link, since files with other names may share the object. */
export async function signDownload(
  bucket: Bucket,
  file: { key: string; name: string; type: string },
): Promise<string> {
  function sign(type?: string): Promise<string> {
    const command = new GetObjectCommand({
      ...bucket.at(file.key),
      ResponseContentDisposition: attachmentNamed(file.name),
      ResponseContentType: type,
    })
    return getSignedUrl(bucket.client, command, LIFETIME)
  }

  const url = await sign(downloadType(file.type))
  // Aliyun OSS refuses a link with a type. The object's own is application/octet-stream.
  const isAliyun = new URL(url).hostname.endsWith('.aliyuncs.com')
  if (isAliyun) return sign()
  return url
}
