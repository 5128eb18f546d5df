/** What the browser has saved, in the order of its keys. The copy of a file is `{ isCopy: true }`. */
export const savedEntries = ({ page }) =>
  page.evaluate(async () => {
    const done = (request) =>
      new Promise((resolve) => {
        request.onsuccess = () => resolve(request.result)
      })
    if (!(await indexedDB.databases()).length) return []
    const database = await done(indexedDB.open('chunked-upload-v1'))
    const rows = database.transaction('rows').objectStore('rows')
    const values = await done(rows.getAll()).finally(() => database.close())
    return values.map((value) => {
      if (value instanceof Blob) return { isCopy: true }
      const { name, status, loaded, result } = value
      return { name, status, loaded, isFinished: Boolean(result) }
    })
  })
