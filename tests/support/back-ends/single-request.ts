import { startBackEnd } from './back-end'

/** Takes a whole file in one request, as a form or as a data URL. */
export const startPlain = () =>
  startBackEnd({
    'POST /upload': ({ part }, store) => ({ code: 0, data: store(part.bytes) }),
    'POST /base64': ({ fields }, store) => ({
      url: store(Buffer.from(decodeURIComponent(fields.file).split(';base64,')[1], 'base64')),
    }),
  })
