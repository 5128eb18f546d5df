import { useChunkedUpload } from 'element-plus-chunked-upload'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { filesIn, tempFolder } from '../support/files'
import { runServer, scriptOf } from '../support/server-process'

test("the manual's back end, from sign-in to shutdown", async () => {
  const directory = tempFolder()
  const env = { UPLOADS: directory, PORT: '0', QUOTA: '30', USERS: '{"ann":"a","bob":"b"}' }
  const app = await runServer([await scriptOf('docs/recipes/server/app.ts')], { env })
  const api = `http://127.0.0.1:${app.port}/api`
  const post = (method, path, cookie, json) =>
    fetch(api + path, { method, headers: { cookie }, body: JSON.stringify(json) })
  const signIn = async (user, password) =>
    (await post('POST', '/sign-in', '', { user, password })).headers.get('set-cookie')?.split(';')[0]
  const save = async (cookie, ...fileIds) => (await post('PUT', '/form', cookie, { fileIds })).status
  const statusOf = async (method, { url }, cookie) =>
    (await fetch(url, { method, headers: { cookie } })).status
  async function upload(cookie, text) {
    const { add, tasks } = useChunkedUpload({ action: `${api}/upload`, headers: { cookie } })
    add(new File([text], 'a.pdf'))
    await expect.poll(() => tasks.value[0]?.result ?? tasks.value[0]?.error).toBeDefined()
    return tasks.value[0].result ?? tasks.value[0].error
  }

  const [ann, bob] = [await signIn('ann', 'a'), await signIn('bob', 'b')]
  expect([await signIn('ann', 'b'), await signIn('eve'), (await upload('', '%PDF-')).code]).toEqual([
    undefined,
    undefined,
    'unauthorized',
  ])
  expect((await upload(ann, 'a program')).message).toContain('This is not a PDF')
  const file = await upload(ann, '%PDF- of twenty bytes')
  expect((await upload(ann, '%PDF- one too many')).message).toContain('Your storage is full')
  expect([await statusOf('GET', file, ann), await statusOf('GET', file, bob)]).toEqual([200, 403])

  const expires = () =>
    'expiresAt' in JSON.parse(readFileSync(join(directory, `files/${file.id}.json`), 'utf8'))
  expect([await save(bob, file.id), await save(ann, { id: 1 }), expires()]).toEqual([422, 422, true])
  expect([await save(ann, file.id), expires(), await statusOf('DELETE', file, ann)]).toEqual([
    204,
    false,
    403,
  ])
  expect([await save(ann), await statusOf('GET', file, ann)]).toEqual([204, 404])

  expect(await app.kill('SIGTERM')).toEqual([0, null])
  expect([
    app.log,
    filesIn(directory)
      .map(({ path }) => path)
      .sort(),
  ]).toEqual(['', ['format.json', 'index/files/complete', 'lock/spare']])
})
