// A stored URL may hold the separator. It is split there unless both sides show that it goes on.

const ABSOLUTE = /^\s*(\/|\w+:\/\/|data:|blob:)/
/** Has a query or an extension of its own. */
const FILE = /^[^&=]*\?|^[^&]*\.\d*[a-z]/i
/** More parameters, or the next command of Qiniu and Tencent. */
const REST_OF_QUERY = /^([^\s/]*&[\w-]+=|image(View|Mogr|slim)|watermark\/)/
/** Ends in an action of Aliyun's kind, such as `process=image/rotate`, or in a list of imgix's. */
const AWAITS_VALUE = /(process=(?!style)([^&]*\/)?[a-z-]+|auto=\w+|rect=\d+(,\d+){0,2})$/
const IN_PROCESS = /process=(?!style)[^&]*$/
/** As Cloudinary's `/w_200,h_100/` and Cloudflare's `/width=200,fit=cover/`. */
const ENDS_IN_OPTION = /[/,]([a-z]{1,2}_|dpr_|fps_|[a-z]+=)([^/,.]|\.\d)*$/
/** Such options have a path after them, which a file named `a_1.png` has not. */
const OPTIONS_THEN_PATH = /^(([a-z]{1,3}_|[a-z]+=)([^/,.]|\.\d)*(,(?!\/)|(?=\/)))+\//
/** As Baidu's `a.jpg@w_200,h_100`. */
const IN_SUFFIX = /\.\w+@[a-z]_[\w,]*$/

/** The URLs in a value that is one string. Joined again, they give that string. */
export function splitUrls(text: string, separator: string): string[] {
  const urls: string[] = []
  let rest = text
  for (const piece of text.split(separator)) {
    const last = urls.length - 1
    if (last >= 0 && goesOn(urls[last]!.trimStart(), piece, rest)) urls[last] += separator + piece
    else urls.push(piece)
    rest = rest.slice(piece.length + separator.length)
  }
  return urls
}

/** `rest` is the whole text from `piece` on. */
function goesOn(url: string, piece: string, rest: string): boolean {
  const isData = url.startsWith('data:')
  // Its content comes after a comma, and in base64 may begin with a slash.
  if (isData && !url.includes(',')) return true
  if (!piece || ABSOLUTE.test(piece)) return false
  if (isData) return !url.includes(';base64,') && !FILE.test(piece)
  if (url.includes('?')) return !FILE.test(piece) && goesOnInQuery(url, piece)
  if (IN_SUFFIX.test(url)) return /^[a-z]_\w+$/.test(piece)
  return ABSOLUTE.test(url) && ENDS_IN_OPTION.test(url) && OPTIONS_THEN_PATH.test(rest)
}

function goesOnInQuery(url: string, piece: string): boolean {
  if (REST_OF_QUERY.test(piece) || AWAITS_VALUE.test(url)) return true
  return IN_PROCESS.test(url) && /^[a-z]+_/i.test(piece)
}
