// The handler as a process, with hooks that take their time.
import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'

const handler = createUploadHandler({
  directory: process.argv[2],
  owner: (req) => req.headers['x-user'],
  beforeUpload: () => sleep(100),
  onComplete: () => sleep(100),
})
const server = createServer(handler).listen(0, '127.0.0.1', () => console.log(server.address()))
