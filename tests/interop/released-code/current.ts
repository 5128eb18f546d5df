// An app's code for what has come since the last release.
import { useChunkedUpload, type UploadTask } from 'element-plus-chunked-upload'

const upload = useChunkedUpload({
  action: '/',
  recordKey: () => 1,
  data: { key: (file) => file.name },
  beforeUpload(file, { data }) {
    data.name = file.name
    // @ts-expect-error -- a field is unknown, not `any`
    data.name.trim()
  },
})
useChunkedUpload({ action: '/', data: Promise.resolve({ folder: 1 }), locale: { errorReload: '' } })

const result = await upload.submit()
const { succeeded, failed, stopped } = result
export const lists: UploadTask[][] = [succeeded, failed, stopped]
// @ts-expect-error -- not one of the lists
lists.push(result.cancelled)
