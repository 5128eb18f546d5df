import { createUploadHandler } from 'element-plus-chunked-upload/server'
import { fromNodeMiddleware } from 'h3'

export default fromNodeMiddleware(
  createUploadHandler({ directory: 'uploads', basePath: '/api/upload', owner: () => 'ann' }),
)
