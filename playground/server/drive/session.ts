import type { IncomingMessage } from 'node:http'
import { routes } from '../routes'

const USERS = ['a', 'b']
const COOKIE_RULES = 'Path=/api/drive; HttpOnly; SameSite=Strict'

/** Only for a demo: there is no password, and the cookie holds the user's id. A real app looks up a session. */
function signedInUser(req: IncomingMessage): string | undefined {
  const cookies = req.headers.cookie?.split('; ') ?? []
  return USERS.find((user) => cookies.includes(`drive-user=${user}`))
}

/** All tabs share the cookie. A tab that still shows the last user must not act as the next one. */
export function userOf(req: IncomingMessage): string | undefined {
  const user = signedInUser(req)
  const shownUser = req.headers['x-drive-user'] ?? user
  return shownUser === user ? user : undefined
}

export const session = routes({
  'GET /api/drive/session': ({ req }) => ({ user: signedInUser(req) }),

  'POST /api/drive/session'({ res, query }) {
    const user = USERS.find((id) => id === query.get('user'))
    if (!user) throw new Error('There is no such account')
    res.setHeader('Set-Cookie', `drive-user=${user}; ${COOKIE_RULES}`)
  },

  'DELETE /api/drive/session'({ res }) {
    res.setHeader('Set-Cookie', `drive-user=; Max-Age=0; ${COOKIE_RULES}`)
  },
})
