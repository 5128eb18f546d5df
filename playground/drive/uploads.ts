import { createUploadManager } from 'element-plus-chunked-upload'
import { findExisting, loadSession, user, userHeader } from './api'
import { askAboutNames } from './name-question'

export const uploads = createUploadManager({
  action: '/api/drive/upload',
  user,
  headers: userHeader,
  onUnauthorized: loadSession,
  restoreKey: 'drive',
  skipSystemFiles: true,
  // A drive may hold the same content twice. It asks about names.
  duplicate: 'allow',

  async beforeAdd(files, { data, label, signal, pathOf }) {
    // Without an answer, the server keeps both files. So a failed request need not stop the pick.
    const existing = await findExisting(String(data.folder), files.map(pathOf)).catch((): string[] => [])
    if (!existing.length) return files

    const answer = await askAboutNames(existing, label, signal)
    if (answer === 'keep-both') return files
    if (answer === 'skip') return files.filter((file) => !existing.includes(pathOf(file)))
    if (answer !== 'replace') return []
    data.replace = true
    return files
  },
})
