import { hashSubmission } from 'element-plus-chunked-upload/server'
import { json } from 'node:stream/consumers'
import { routes, type Middleware } from './routes'

const ATTEMPTS = 3

/** `verifiedHashes` has the hash of each stored file by its id, from the handler's `onComplete`. */
export function assignment(verifiedHashes: Map<string, string>): Middleware {
  let submitted: string[] = []
  const state = (): object => ({ submitted, attemptsLeft: ATTEMPTS - submitted.length })

  return routes({
    'GET /api/assignment': state,

    async 'POST /api/assignment'({ req }) {
      const { answer, fileId } = (await json(req)) as { answer: string; fileId?: string }
      if (fileId && !verifiedHashes.has(fileId)) throw new Error('Please upload the file again')
      const file = fileId ? { hash: verifiedHashes.get(fileId) } : null
      const hash = await hashSubmission({ fields: { answer }, files: { file } })
      if (submitted.length >= ATTEMPTS) throw new Error('No attempts are left')
      submitted.push(hash)
      return state()
    },

    'DELETE /api/assignment'() {
      submitted = []
      return state()
    },
  })
}
