import { mkdir, realpath } from 'node:fs/promises'
import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ignore } from '../../core/abort'
import { once } from '../../core/once'
import { Activity } from '../activity'
import type { Backend } from '../files'
import { logFailure, unavailable } from '../http/errors'
import type { StoreSettings } from '../rules'
import { readFormat } from './folder'
import type { DiskRecord } from './record'
import { SharedFolder } from './shared-folder'
import type { DiskStore } from './store'

// Long enough for the claim of a process that was killed on another machine to run out.
const PATIENCE_MS = 10_000
const LOOK_MS = 100

/** One handler's use of a folder. It opens at once, and again on the next request if that failed. */
export function useFolder(
  directory: string,
  settings: StoreSettings,
): Backend<DiskRecord, { location: string }, DiskStore> {
  const path = resolve(directory)
  const activity = new Activity()
  let joined: SharedFolder | undefined
  const join = once(async () => {
    await readFormat(path)
    await mkdir(path, { recursive: true })
    joined = SharedFolder.join(await realpath(path), path, settings)
    return joined
  })
  const findStore = async (): Promise<DiskStore | undefined> => (await join()).store()

  const ready = activity.run(findStore).then(ignore)
  ready.catch((error: unknown) => logFailure(settings.logger, error))

  return {
    ready,
    use: (work, patient) =>
      activity.run(async () => {
        for (const end = Date.now() + PATIENCE_MS; ; await sleep(LOOK_MS)) {
          const store = await findStore()
          if (store) return store.activity.run(() => store.replayed().then(() => work(store)))
          if (!patient || Date.now() > end) throw unavailable('Another process is using the upload folder')
        }
      }),
    async close() {
      await activity.end()
      await joined?.leave(settings)
    },
  }
}
