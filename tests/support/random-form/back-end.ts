import { json } from 'node:stream/consumers'
import { reply, startServer } from '../server'

// A browser opens six connections to a host, and needs one to reload the page.
const MOST_HELD = 5

const endsFile = ({ step }) => step === 'merge' || step === 'send'

/** Which requests wait, for each way to hold. With 'response', the file is stored and the response waits. */
const HOLDS = {
  nothing: () => false,
  'every request': ({ step }) => step !== 'discard',
  'second chunk': ({ step, offset }) => offset > 0 || step === 'send',
  merge: endsFile,
  response: () => false,
}

/** The real handler behind a token that expires, with requests that can be held. */
export async function startBackEnd() {
  const held = new Map()
  const active = new Set()
  let holding = 'nothing'
  let generation = 0

  const noteUpload = ({ owner, name, data }) => void backEnd.uploads.push({ owner, name, data })
  const server = await startServer({ beforeUpload: noteUpload, onComplete: noteUpload })

  const backEnd = {
    server,
    /** What the handler was told of each file that it opened or stored. */
    uploads: [],
    /** How many requests got a 401. */
    refused: 0,
    tokenFor: (account) => `${account} ${generation}`,
    expireTokens() {
      generation++
    },
    hold(what) {
      holding = what
    },
    release() {
      for (const res of [...held.keys()]) letGo(res)
    },
    isHolding: () => held.size > 0,
    isWorking: () => active.size > 0,
  }

  function keep(res, goOn) {
    if (!active.delete(res)) return
    held.set(res, goOn)
    if (held.size > MOST_HELD) letGo(held.keys().next().value)
  }

  function letGo(res) {
    const goOn = held.get(res)
    held.delete(res)
    active.add(res)
    goOn()
  }

  function holdResponse(res) {
    const end = res.end.bind(res)
    res.end = (...args) => {
      if (holding === 'response') keep(res, () => end(...args))
      else end(...args)
      return res
    }
  }

  /** A token in `data` comes only with the requests that open and merge. */
  function isAuthorized({ headers, body }) {
    const token = headers['x-token'] ?? body?.data?.token
    if (!body && !token) return true
    return token === backEnd.tokenFor(headers['x-user'])
  }

  async function answer(req, res, pass, entry) {
    if (req.headers['content-type']?.includes('json')) req.body = await json(req).catch(() => undefined)
    if (res.destroyed) return
    if (!isAuthorized(req)) {
      backEnd.refused++
      return reply(req, res, 401, { message: 'The token has expired' })
    }
    if (endsFile(entry)) holdResponse(res)
    pass()
  }

  server.intercept = (req, res, pass, entry) => {
    if (req.url === '/token') return reply(req, res, 200, backEnd.tokenFor(req.headers['x-user']))
    if (req.method === 'GET') return pass()
    active.add(res)
    res.on('close', () => {
      active.delete(res)
      held.delete(res)
    })
    const goOn = () => answer(req, res, pass, entry)
    if (HOLDS[holding](entry)) keep(res, goOn)
    else goOn()
  }
  return backEnd
}
