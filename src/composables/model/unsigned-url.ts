// The parameters with which S3, OSS, COS, Google, CloudFront, the CDNs and Laravel sign a link.
const SIGNATURE =
  /^(x-amz-.*|x-goog-.*|x-oss-(?!process).*|x-cos-security-token|q-(sign|ak|key|header|url).*|(oss|aws)accesskeyid|googleaccessid|security-token|key-pair-id|policy|auth_key|expires|sig|sign|signature)$/i
// Qiniu and Azure use these too. On a script's URL, such as `download.do?token=…`, they may be all that names the file.
const SHORT_SIGNATURE = /^(token|e|t|s[etpvr]|spr|sk\w+)$/i
const FILE_PATH = /\.(?!(do|action|php|aspx?|ashx|jsp|cgi)$)\w{1,5}$/i

/** The URL without its signature, which a server renews each time that it lists the file. */
export function unsignedUrl(url: string): string {
  const queryStart = url.indexOf('?')
  if (queryStart < 0 || url.startsWith('data:')) return url
  const path = url.slice(0, queryStart)
  const isFilePath = FILE_PATH.test(path)
  const parameters = url.slice(queryStart + 1).split('&')
  const kept = parameters.filter((parameter) => {
    const name = parameter.split('=')[0]!
    return !SIGNATURE.test(name) && !(isFilePath && SHORT_SIGNATURE.test(name))
  })
  // What is left of `/download?sign=…` would be the same for every file.
  const namesNoFile = !kept.length && !isFilePath && !/\d/.test(path.split('/').pop()!)
  return namesNoFile ? url : `${path}?${kept.join('&')}`
}
