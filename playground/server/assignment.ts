import { hashSubmission, type UploadHandler } from 'element-plus-chunked-upload/server'
import { json } from 'node:stream/consumers'
import { routes, type Middleware } from './routes'

const ATTEMPTS = 3

/** A file's hash comes from the upload handler, which has verified it, and not from the page. */
export function assignment(files: UploadHandler['files']): Middleware {
  let submitted: string[] = []
  const state = (): object => ({ submitted, attemptsLeft: ATTEMPTS - submitted.length })

  return routes({
    'GET /api/assignment': state,

    async 'POST /api/assignment'({ req }) {
      const { answer, fileId } = (await json(req)) as { answer: string; fileId?: string }
      const stored = fileId ? await files.get(fileId) : undefined
      if (fileId && !stored) throw new Error('Please upload the file again')
      const file = stored ? { hash: stored.hash } : null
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
