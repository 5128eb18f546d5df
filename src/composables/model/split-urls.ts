// A stored URL may hold the separator. It is split there unless both sides show that it goes on.

const ABSOLUTE = /^\s*(\/|\w+:\/\/|data:|blob:)/
/** Has a query or an extension of its own. */
const FILE = /^[^&=]*(\?|\.[a-z])/i
/** More parameters, an option such as `w_200`, or the next command of Qiniu and Tencent. */
const REST_OF_QUERY = /^([^\s/]*=[^=]|[a-zA-Z]_|image(View|Mogr|slim)|watermark\/)/
/** Ends in an action of Aliyun's kind, such as `process=image/rotate`, or in a list of imgix's. */
const AWAITS_VALUE = /(process=(?!style)([^&]*\/)?[a-z-]+|auto=\w+|rect=\d+(,\d+){0,2})$/
const IN_PROCESS = /process=[^&]*$/
/** As Cloudinary's `/w_200,h_100/` and Cloudflare's `/width=200,fit=cover/`. */
const ENDS_IN_OPTION = /[/,@]([a-z]{1,3}_|[a-z]+=)([^/,.]|\.\d)*$/
const STARTS_WITH_OPTION = /^([a-z]{1,3}_|[a-z]+=)/

/** The URLs in a value that is one string. Joined again, they give that string. */
export function splitUrls(text: string, separator: string): string[] {
  const urls: string[] = []
  for (const piece of text.split(separator)) {
    const last = urls.length - 1
    if (last >= 0 && goesOn(urls[last]!.trimStart(), piece)) urls[last] += separator + piece
    else urls.push(piece)
  }
  return urls
}

function goesOn(url: string, piece: string): boolean {
  const isData = url.startsWith('data:')
  // Its content comes after a comma, and in base64 may begin with a slash.
  if (isData && !url.includes(',')) return true
  if (!piece || ABSOLUTE.test(piece)) return false
  if (isData) return !url.includes(';base64,') && !FILE.test(piece)
  if (url.includes('?')) return !FILE.test(piece) && goesOnInQuery(url, piece)
  return ABSOLUTE.test(url) && ENDS_IN_OPTION.test(url) && STARTS_WITH_OPTION.test(piece)
}

function goesOnInQuery(url: string, piece: string): boolean {
  if (REST_OF_QUERY.test(piece) || AWAITS_VALUE.test(url)) return true
  return IN_PROCESS.test(url) && /^[a-z]+_/.test(piece)
}
