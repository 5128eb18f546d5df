import { createUploadManager, type UploadManager } from 'element-plus-chunked-upload'
import { findExisting, loadSession, user, userHeader } from './api'
import { askAboutNames } from './name-question'

const pathOf = (file: File): string => (file.webkitRelativePath || file.name).normalize()

export const uploads: UploadManager = createUploadManager({
  action: '/api/drive/upload',
  user,
  headers: userHeader,
  onUnauthorized: loadSession,
  restoreKey: 'drive',
  skipSystemFiles: true,
  // A drive may hold the same content twice. It asks about names.
  duplicate: 'allow',

  async beforeAdd(files, { data, label, signal }) {
    if (data.replace) return files
    // Without an answer, the server keeps both files. So a failed request need not stop the pick.
    const existing = await findExisting(String(data.folder), files.map(pathOf)).catch((): string[] => [])
    if (!existing.length) return files

    const answer = await askAboutNames(existing, label, signal)
    if (answer === 'keep-both') return files
    if (answer === 'skip') return files.filter((file) => !existing.includes(pathOf(file)))
    // A pick's data is fixed, so the answer goes to the server in a new pick. That also keeps it through a reload.
    if (answer === 'replace') uploads.add(files, { data: { ...data, replace: true }, label })
    return []
  },
})
